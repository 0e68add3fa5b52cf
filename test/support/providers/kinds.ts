import { generateKeyPairSync } from 'node:crypto';
import { jwtVerify } from 'jose';
import { now, publicJwk, sha256 } from './tokens';

export const WORK_TENANT = 'aaaabbbb-0000-4ccc-8111-dddd2222eeee';
export const PERSONAL_TENANT = '9188040d-6c67-4c5b-b112-36a304b66dad';

const BASIC = 'client_secret_basic';
const POST = 'client_secret_post';
const DISCOVERY = '/.well-known/openid-configuration';
const appleKey = generateKeyPairSync('ec', { namedCurve: 'P-256' });

const address = ({ person, scopes }) =>
  scopes.includes('email') && person.email && { email: person.email, email_verified: person.verified };
const profile = (grant) => ({
  sub: grant.person.id,
  ...address(grant),
  ...(grant.scopes.includes('profile') && { name: grant.person.name }),
});
const prompts = (query) => query.prompt?.split(' ') ?? [];
const unknownPrompt = (query, known = ['none', 'login', 'consent', 'select_account']) =>
  prompts(query).some((value) => !known.includes(value)) && `prompt=${query.prompt} is not supported`;

/** When the person last logged in, at a provider that obeys `prompt=login` and `max_age`. */
function authTime({ person, query, at }) {
  const last = person.authTime ?? at - 3600;
  return prompts(query).includes('login') || at - last > Number(query.max_age) ? at : last;
}
const authTimeIfAsked = (grant) => grant.query.max_age && { auth_time: authTime(grant) };

/** What a provider does unless its entry in `kinds` says otherwise. A `grant` is one approved request. */
export const standard = {
  authMethods: [BASIC, POST],
  pkce: ['plain', 'S256'],
  scopes: ['openid', 'email', 'profile'],
  required: { response_type: 'code', grant_type: 'authorization_code' },
  refuse: ({ query }) => unknownPrompt(query),
  cancelled: 'access_denied',
  codeSeconds: 600,
  tokenError: (fault) => [fault === 'client' ? 401 : 400, { error: errorCodes[fault] }],
  tokenFields: ({ scopes }) => ({ token_type: 'Bearer', expires_in: 3600, scope: scopes.join(' ') }),
  hasIdToken: ({ scopes }) => scopes.includes('openid'),
  keys: (kid) => [{ ...publicJwk(kid), alg: 'RS256' }],
  userinfo: profile,
};
const errorCodes = {
  request: 'invalid_request',
  client: 'invalid_client',
  code: 'invalid_grant',
  redirect: 'invalid_grant',
};

export const kinds = {
  openid: ({ path = '', addressAtUserinfoOnly = false, authMethods = [BASIC, POST] }, origin) => ({
    issuer: origin + path,
    // The secret has characters that Basic authentication must encode.
    options: { issuer: origin + path, clientId: 'shop', clientSecret: 'openid+secret/4:2%' },
    urls: {
      discovery: origin + path.replace(/\/$/, '') + DISCOVERY,
      ...Object.fromEntries(['authorize', 'token', 'userinfo', 'jwks'].map((name) => [name, `${origin}/${name}`])),
    },
    // A provider that lists no methods (null) takes Basic alone.
    authMethods: authMethods ?? [BASIC],
    metadata: { token_endpoint_auth_methods_supported: authMethods ?? undefined },
    scopes: [...standard.scopes, 'offline_access', 'groups'],
    iss: true,
    claims: (grant) => ({ ...(!addressAtUserinfoOnly && profile(grant)), ...authTimeIfAsked(grant) }),
  }),

  // It lets prompt=login and max_age pass, but neither logs the person in again nor reports auth_time.
  google: () => ({
    issuer: 'https://accounts.google.com',
    options: { clientId: '1234-shop.apps.googleusercontent.com', clientSecret: 'google-client-secret' },
    urls: {
      discovery: `https://accounts.google.com${DISCOVERY}`,
      authorize: 'https://accounts.google.com/o/oauth2/v2/auth',
      token: 'https://oauth2.googleapis.com/token',
      userinfo: 'https://openidconnect.googleapis.com/v1/userinfo',
      jwks: 'https://www.googleapis.com/oauth2/v3/certs',
    },
    iss: true,
    codePrefix: '4/',
    callback: ({ query }) => ({ scope: query.scope }),
    claims: (grant) => ({ ...profile(grant), azp: grant.query.client_id, hd: grant.person.hd }),
    userinfo: (grant) => ({ ...profile(grant), hd: grant.person.hd }),
  }),

  github: ({ refuseUnverified = false }) => ({
    issuer: 'https://github.com/login/oauth',
    options: { clientId: 'Ov23liShop', clientSecret: 'github-client-secret' },
    urls: {
      authorize: 'https://github.com/login/oauth/authorize',
      token: 'https://github.com/login/oauth/access_token',
      userinfo: 'https://api.github.com/user',
      emails: 'https://api.github.com/user/emails',
    },
    iss: true,
    authMethods: [POST],
    pkce: ['S256'],
    scopes: ['user', 'read:user', 'user:email', 'read:org', 'repo', 'offline_access'],
    required: {},
    refuse: () => false,
    userAgent: /./,
    formReplies: true,
    grantFault: ({ person }) => refuseUnverified && !person.verified && 'unverified',
    tokenError(fault) {
      const errors = {
        client: 'incorrect_client_credentials',
        redirect: 'redirect_uri_mismatch',
        unverified: 'unverified_user_email',
      };
      return [200, { error: errors[fault] ?? 'bad_verification_code' }];
    },
    tokenFields: ({ scopes }) => ({ token_type: 'bearer', scope: scopes.join(',') }),
    userinfo: ({ person }) => ({
      id: Number(person.id),
      login: person.username ?? 'ada',
      name: person.name ?? null,
      email: person.publicEmail ?? null,
    }),
    emails({ person, scopes }, url) {
      if (!scopes.includes('user:email') && !scopes.includes('user')) return [404, { message: 'Not Found' }];
      const primary = { email: person.email, primary: true, verified: person.verified, visibility: 'private' };
      const all = person.emails ?? (person.email ? [primary] : []);
      const size = Math.min(Number(url.searchParams.get('per_page') ?? 30), 100);
      const page = Number(url.searchParams.get('page') ?? 1);
      const link = `<${url.origin}${url.pathname}?per_page=${size}&page=${page + 1}>; rel="next"`;
      return [200, all.slice((page - 1) * size, page * size), page * size < all.length ? { link } : {}];
    },
  }),

  // Every authority is served at once: `tenant` is the first segment of the path that was asked for.
  microsoft(settings, origin, tenant = 'common') {
    const base = `https://login.microsoftonline.com/${tenant}`;
    const issuerOf = (id) => `https://login.microsoftonline.com/${id}/v2.0`;
    const shared = tenant === 'common' || tenant === 'organizations';
    const id = tenant === 'consumers' ? PERSONAL_TENANT : tenant.includes('.') ? WORK_TENANT : tenant.toLowerCase();
    const issuer = issuerOf(shared ? '{tenantid}' : id);
    const admits = (tid) => (shared ? tenant === 'common' || tid !== PERSONAL_TENANT : tid === id);
    const userinfo = (grant) => ({ ...profile(grant), email_verified: undefined });
    return {
      issuer,
      options: { clientId: '00001111-aaaa-4222-8bbb-3333cccc4444', clientSecret: 'entra~client.secret' },
      person: { tenant: WORK_TENANT },
      urls: {
        discovery: `${base}/v2.0${DISCOVERY}`,
        authorize: `${base}/oauth2/v2.0/authorize`,
        token: `${base}/oauth2/v2.0/token`,
        jwks: `${base}/discovery/v2.0/keys`,
        userinfo: 'https://graph.microsoft.com/oidc/userinfo',
      },
      authMethods: [POST, 'private_key_jwt', BASIC],
      scopes: [...standard.scopes, 'offline_access', 'User.Read'],
      // It checks PKCE without saying so.
      metadata: { code_challenge_methods_supported: undefined, subject_types_supported: ['pairwise'] },
      refuse: ({ query, person }) =>
        unknownPrompt(query) ||
        (query.login_hint && query.prompt === 'select_account' && 'login_hint cannot go with select_account') ||
        (!admits(person.tenant) && `${tenant} does not admit accounts of ${person.tenant}`),
      keys: (kid) => [
        ...(id === PERSONAL_TENANT ? [] : [{ ...publicJwk(kid), issuer }]),
        { ...publicJwk(`personal-${kid}`), issuer: issuerOf(PERSONAL_TENANT) },
      ],
      signingKey: (kid, { person }) => (person.tenant === PERSONAL_TENANT ? `personal-${kid}` : kid),
      claims: (grant, { person, scopes } = grant) => ({
        ...userinfo(grant),
        ...authTimeIfAsked(grant),
        ...(address(grant) && { xms_edov: person.xms_edov }),
        ...(scopes.includes('profile') && {
          oid: person.oid ?? `00000000-0000-4000-8000-${sha256(person.id).toString('hex', 0, 6)}`,
          preferred_username: person.username ?? person.email ?? undefined,
        }),
        iss: issuerOf(person.tenant),
        tid: person.tenant,
        nbf: now(),
        ver: '2.0',
      }),
      userinfo,
    };
  },

  apple({ booleans = false }) {
    const issuer = 'https://appleid.apple.com';
    const privateKey = appleKey.privateKey.export({ type: 'pkcs8', format: 'pem' });
    const options = { clientId: 'example.shop.web', teamId: 'TEAM123456', keyId: 'KEY1234567', privateKey };
    return {
      issuer,
      options,
      urls: {
        discovery: issuer + DISCOVERY,
        authorize: `${issuer}/auth/authorize`,
        token: `${issuer}/auth/token`,
        jwks: `${issuer}/auth/keys`,
      },
      authMethods: [POST],
      pkce: undefined,
      scopes: ['openid', 'email', 'name'],
      metadata: { subject_types_supported: ['pairwise'] },
      refuse: ({ query, url }) =>
        (query.scope && query.response_mode !== 'form_post' && 'scopes need response_mode=form_post') ||
        (/[?&]scope=[^&]*\+/.test(url.search) && 'scopes must be separated by %20, not +') ||
        (!/^https:\/\/[^/]+\.[a-z][^/.]*(\/|$)/.test(query.redirect_uri) && 'redirect_uri needs https and a domain'),
      cancelled: 'user_cancelled_authorize',
      codeSeconds: 300,
      callback({ person, scopes, first }) {
        const [firstName, ...rest] = person.name?.split(' ') ?? [];
        const name = scopes.includes('name') ? { firstName, lastName: rest.join(' ') } : undefined;
        const email = (scopes.includes('email') && person.email) || undefined;
        return first && (name || email) && { user: JSON.stringify({ name, email }) };
      },
      checkSecret: (secret) =>
        jwtVerify(secret, appleKey.publicKey, {
          algorithms: ['ES256'],
          issuer: options.teamId,
          subject: options.clientId,
          audience: issuer,
          requiredClaims: ['iat', 'exp'],
        }).then(
          ({ payload, protectedHeader }) => protectedHeader.kid === options.keyId && payload.exp <= now() + 15_777_000,
          () => false,
        ),
      tokenError: (fault) => [400, { error: errorCodes[fault] }],
      tokenFields: (grant, issue) => ({ token_type: 'Bearer', expires_in: 3600, refresh_token: issue() }),
      hasIdToken: () => true,
      claims: (grant, { email, verified } = grant.person) => ({
        ...(address(grant) && { email, email_verified: booleans ? verified : String(verified) }),
        auth_time: grant.at,
        nonce_supported: true,
      }),
    };
  },

  gitlab() {
    const issuer = 'https://gitlab.com';
    const userinfo = (grant) => ({ ...profile(grant), name: grant.person.name, nickname: grant.person.username });
    return {
      issuer,
      options: { clientId: 'a1b2c3d4e5f6', clientSecret: 'gitlab-client-secret' },
      person: { username: 'ada' },
      urls: {
        discovery: issuer + DISCOVERY,
        authorize: `${issuer}/oauth/authorize`,
        token: `${issuer}/oauth/token`,
        userinfo: `${issuer}/oauth/userinfo`,
        jwks: `${issuer}/oauth/discovery/keys`,
      },
      scopes: [...standard.scopes, 'read_user', 'read_api', 'api'],
      // GitLab gives its OpenID library no account chooser, so select_account fails.
      refuse: ({ query }) => unknownPrompt(query, ['none', 'login', 'consent']),
      tokenFields: (grant, issue) => ({ ...standard.tokenFields(grant), refresh_token: issue() }),
      claims: (grant) => ({ ...userinfo(grant), auth_time: authTime(grant) }),
      userinfo,
    };
  },

  discord: () => ({
    issuer: 'https://discord.com',
    options: { clientId: '332200000000000001', clientSecret: 'discord-client-secret' },
    urls: {
      authorize: 'https://discord.com/oauth2/authorize',
      token: 'https://discord.com/api/oauth2/token',
      userinfo: 'https://discord.com/api/users/@me',
    },
    apiVersion: /(?<=^\/api)\/v(9|10)(?=\/)/,
    iss: true,
    pkce: ['S256'],
    scopes: ['identify', 'email', 'guilds', 'connections'],
    refuse: ({ query }) => unknownPrompt(query, ['none', 'consent']),
    userAgent: /^DiscordBot \(\S+, \S+\)/,
    tokenFields: (grant, issue) => ({ ...standard.tokenFields(grant), expires_in: 604_800, refresh_token: issue() }),
    userinfo: ({ person, scopes }) =>
      scopes.includes('identify') && {
        id: person.id,
        username: person.username ?? 'ada',
        global_name: person.name ?? null,
        ...(scopes.includes('email') && { email: person.email ?? null, verified: person.verified }),
      },
  }),
};
