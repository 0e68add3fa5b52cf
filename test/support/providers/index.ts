import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { unescape } from 'node:querystring';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { kinds, standard } from './kinds';
import { divert } from './network';
import { now, sha256, signIdToken } from './tokens';

export { PERSONAL_TENANT, WORK_TENANT } from './kinds';

const FORM = 'application/x-www-form-urlencoded';

function credentials({ authorization }, form) {
  if (!authorization) return ['client_secret_post', form.client_id, form.client_secret];
  if (form.client_secret || !authorization.startsWith('Basic ')) return [];
  const pair = Buffer.from(authorization.slice(6), 'base64').toString().split(':');
  return ['client_secret_basic', ...pair.map((part) => unescape(part.replaceAll('+', ' ')))];
}

function provesChallenge({ code_challenge: challenge, code_challenge_method: method }, verifier) {
  if (!challenge) return !verifier;
  if (!/^[\w.~-]{43,128}$/.test(verifier ?? '')) return false;
  return challenge === (method === 'S256' ? sha256(verifier).toString('base64url') : verifier);
}

/**
 * A provider on loopback, until the test ends. `fetch` reaches it at the real provider's addresses.
 * Every kind takes the settings `iss` (whether callbacks name the issuer), `redirectUri` (the registered one; any by
 * default) and `scopes` (those it knows). See `kinds` for the others.
 */
export async function startProvider(kind, settings = {}) {
  const server = createServer((request, response) =>
    serve(request, response).catch((error) => {
      // A fault in a mock should fail the run, not pass for an outage.
      if (response.destroyed) return;
      response.destroy();
      throw error;
    }),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://127.0.0.1:${server.address().port}`;
  const rulesAt = (url?) => ({ ...standard, ...kinds[kind](settings, origin, url?.pathname.split('/')[1]) });
  const { options, urls, person, iss, scopes: knownScopes } = { ...rulesAt(), ...settings };
  const codes = new Map();
  const accessTokens = new Map();
  const returning = new Set();
  let keyNumber = 1;

  const provider = {
    origin,
    options: { ...options },
    person: { id: '1001', email: 'ada@example.org', verified: true, name: 'Ada Lovelace', ...person },
    requests: [],
    issued: [],
    tamper: { answer: {} },
    rotateKeys: () => void keyNumber++,

    async approve(address) {
      const { rules, ...grant } = authorize(address);
      const code = issue((rules.codePrefix ?? '') + randomBytes(24).toString('base64url'));
      const first = !returning.has(grant.person.id);
      returning.add(grant.person.id);
      codes.set(code, grant);
      return sendBack(rules, grant.query, { code, ...rules.callback?.({ ...grant, first }) });
    },

    async cancel(address) {
      const { rules, query } = authorize(address);
      return sendBack(rules, query, { error: rules.cancelled });
    },

    stop: () => new Promise((resolve) => server.close(() => resolve()).closeAllConnections()),
  };

  function issue(secret = randomBytes(24).toString('base64url')) {
    provider.issued.push(secret);
    return secret;
  }
  const tampered = (name, value) => provider.tamper[name]?.(value) ?? value;

  function authorize(address) {
    const url = new URL(address);
    const rules = rulesAt(url);
    const query = Object.fromEntries(url.searchParams);
    const scopes = query.scope?.split(' ').filter(Boolean) ?? [];
    const grant = { url, query, scopes, person: structuredClone(provider.person), at: now() };
    const { response_type: type } = rules.required;
    const { code_challenge: challenge, code_challenge_method: method } = query;
    const fault =
      (url.origin + url.pathname !== rules.urls.authorize && `the endpoint is ${rules.urls.authorize}`) ||
      (Object.keys(query).length !== [...url.searchParams].length && 'a parameter is repeated') ||
      (query.client_id !== options.clientId && 'client_id is unknown') ||
      (type && query.response_type !== type && `response_type must be ${type}`) ||
      (!/^https?:\/\/[^#]+$/.test(query.redirect_uri) && 'redirect_uri is missing or malformed') ||
      (settings.redirectUri && query.redirect_uri !== settings.redirectUri && 'redirect_uri is not registered') ||
      (scopes.some((scope) => !knownScopes.includes(scope)) && `"${query.scope}" has an unknown scope`) ||
      (rules.pkce && challenge && !rules.pkce.includes(method ?? 'plain') && 'the PKCE method is not supported') ||
      (rules.pkce && method && !/^[\w.~-]{43,128}$/.test(challenge) && 'code_challenge is malformed') ||
      rules.refuse(grant);
    if (fault) throw new Error(`${kind} would refuse this request: ${fault}`);
    return { rules, ...grant };
  }

  function sendBack(rules, { redirect_uri: target, response_mode: mode, state }, fields) {
    const form = { ...fields, ...(state && { state }), ...(iss && { iss: rules.issuer }) };
    if (mode === 'form_post') return { method: 'POST', url: target, form };
    return { method: 'GET', url: target + (target.includes('?') ? '&' : '?') + new URLSearchParams(form) };
  }

  async function idToken(rules, grant) {
    const { query, person } = grant;
    const base = { iss: rules.issuer, sub: person.id, aud: options.clientId, iat: now(), exp: now() + 3600 };
    const claims = tampered('claims', { ...base, nonce: query.nonce, ...rules.claims(grant) });
    const kid = rules.signingKey?.(`key-${keyNumber}`, grant) ?? `key-${keyNumber}`;
    return issue(await signIdToken(claims, kid, provider.tamper, options.clientSecret));
  }

  /** Each answers [status, body, headers]. */
  const endpoints = {
    discovery: ({ rules }) => [
      200,
      tampered('discovery', {
        issuer: rules.issuer,
        authorization_endpoint: rules.urls.authorize,
        token_endpoint: rules.urls.token,
        userinfo_endpoint: rules.urls.userinfo,
        jwks_uri: rules.urls.jwks,
        response_types_supported: ['code'],
        subject_types_supported: ['public'],
        id_token_signing_alg_values_supported: ['RS256'],
        scopes_supported: knownScopes,
        token_endpoint_auth_methods_supported: rules.authMethods,
        code_challenge_methods_supported: rules.pkce,
        authorization_response_iss_parameter_supported: iss || undefined,
        ...rules.metadata,
      }),
    ],

    jwks: ({ rules }) => [200, tampered('jwks', { keys: rules.keys(`key-${keyNumber}`) })],

    async token({ rules, method, headers, body }) {
      const form = Object.fromEntries(new URLSearchParams(body));
      const { grant_type: type } = rules.required;
      if (method !== 'POST' || !headers['content-type']?.startsWith(FORM) || (type && form.grant_type !== type)) {
        return rules.tokenError('request');
      }
      const [how, id, secret] = credentials(headers, form);
      const known = rules.checkSecret ? await rules.checkSecret(secret) : secret === options.clientSecret;
      if (!rules.authMethods.includes(how) || id !== options.clientId || !known) return rules.tokenError('client');

      const grant = codes.get(form.code);
      codes.delete(form.code);
      const fault =
        ((!grant || now() > grant.at + rules.codeSeconds) && 'code') ||
        (form.redirect_uri !== grant.query.redirect_uri && 'redirect') ||
        (rules.pkce && !provesChallenge(grant.query, form.code_verifier) && 'code') ||
        rules.grantFault?.(grant);
      if (fault) return rules.tokenError(fault);

      const tokens = { access_token: issue(), ...rules.tokenFields(grant, issue) };
      accessTokens.set(tokens.access_token, grant);
      if (rules.claims && rules.hasIdToken(grant)) tokens.id_token = await idToken(rules, grant);
      return [200, tokens];
    },

    userinfo({ rules, grant }) {
      const body = grant && rules.userinfo(grant);
      return body ? [200, tampered('userinfo', body)] : unauthorized;
    },

    emails: ({ rules, grant, url }) => (grant ? rules.emails(grant, url) : unauthorized),
  };
  const unauthorized = [401, { error: 'invalid_token' }, { 'www-authenticate': 'Bearer error="invalid_token"' }];

  async function serve(request, response) {
    const { method, url: path, headers } = request;
    const body = await text(request);
    provider.requests.push({ method, path, headers, body });

    const host = headers['x-forwarded-host'];
    const url = new URL(path, host ? `https://${host}` : origin);
    const rules = rulesAt(url);
    const address = url.origin + (rules.apiVersion ? url.pathname.replace(rules.apiVersion, '') : url.pathname);
    const name = Object.keys(endpoints).find((name) => rules.urls[name] === address);
    if (!name) return response.writeHead(404).end('Not found');
    if (provider.tamper.answer?.[name]) return provider.tamper.answer[name](request, response);
    if (rules.userAgent?.test(headers['user-agent'] ?? '') === false) {
      return response.writeHead(403).end(`User-Agent must match ${rules.userAgent}`);
    }

    const grant = accessTokens.get(/^Bearer (.+)/i.exec(headers.authorization)?.[1]);
    const [status, reply, more] = await endpoints[name]({ rules, url, method, headers, body, grant });
    const asForm = name === 'token' && rules.formReplies && !headers.accept?.includes('application/json');
    response.writeHead(status, { 'content-type': asForm ? FORM : 'application/json; charset=utf-8', ...more });
    response.end(asForm ? String(new URLSearchParams(reply)) : JSON.stringify(reply));
  }

  onTestFinished(provider.stop);
  divert(new Set(Object.values(urls).map((url) => new URL(url).origin)), origin);
  return provider;
}
