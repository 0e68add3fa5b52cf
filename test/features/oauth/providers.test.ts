import { describe, expect, it } from 'vitest';
import { EMAIL, MINUTE, startApp, times, travel } from '../../support/app';
import { paramsOf, startOAuth } from '../../support/oauth';
import { PERSONAL_TENANT, WORK_TENANT, startProvider } from '../../support/providers';

const GMAIL = 'ada@gmail.com';
const SIGN_UP = '/account/oauth/register';
const entraIssuer = (tenant) => `https://login.microsoftonline.com/${tenant}/v2.0`;
const asked = ({ requests }, path) => requests.filter((request) => request.path.includes(path)).length;

/** How a first login ends: the address of its account, `asks` for one, or the status of the page that refuses it. */
async function outcome(site, person = {}, tamper = {}) {
  const { person: before, tamper: untouched } = site.provider;
  Object.assign(site.provider, { person: { ...before, ...person }, tamper });
  const tab = site.tab();
  const left = await tab.leave();
  const page = left.location ? await tab.finish(left.location) : left;
  Object.assign(site.provider, { person: before, tamper: untouched });
  return page.location?.startsWith(SIGN_UP) ? 'asks' : ((await tab.who()) ?? page.status);
}
const withClaims = (claims) => ({ claims: (standard) => ({ ...standard, ...claims }) });

describe.for([
  ['google', 'https://accounts.google.com', { email: GMAIL }, 'select_account'],
  ['github', 'https://github.com/login/oauth', {}, 'select_account'],
  ['microsoft', entraIssuer(WORK_TENANT), { xms_edov: true }, 'login'],
  ['apple', 'https://appleid.apple.com', {}, undefined],
  ['gitlab', 'https://gitlab.com', {}, 'login'],
  ['discord', 'https://discord.com', {}, 'consent'],
])('the preset %s', ([kind, issuer, person, prompt]) => {
  it('logs in with its client alone, confirms, and takes back a user who cancels', async () => {
    const site = await startOAuth({
      kind,
      settings: { redirectUri: `https://shop.example/auth/oauth/${kind}/callback` },
    });
    const { email } = Object.assign(site.provider.person, person);
    const cancelled = await site.comeBack(await site.provider.cancel((await site.leave({ next: '/a' })).location));
    expect(cancelled.location).toBe('/account/login?next=%2Fa');
    expect((await site.trip({ next: '/a' })).refresh).toBe('/a');
    expect((await site.client.get('identities')).body.identities).toMatchObject([
      { issuer, subject: '1001', name: email },
    ]);
    travel(11 * MINUTE);
    const { location } = await site.leave({ confirm: '1' });
    expect([paramsOf(location).prompt, (await site.finish(location)).refresh]).toEqual([prompt, '/account']);
    expect(site.logs).toEqual([]);
    expect(await outcome(site, { id: '2', email: 'b@gmail.com', verified: false, xms_edov: false })).toBe('asks');
    expect(await outcome(site, { id: '3', email: undefined })).toBe('asks');
  });
});

describe('Google', () => {
  it('vouches for Gmail and for its own domains, and may leave the scheme off its issuer', async () => {
    const site = await startOAuth({ kind: 'google' });
    expect(await outcome(site)).toBe('asks');
    expect(await outcome(site, { hd: 'example.org' })).toBe(EMAIL);
    expect(await outcome(site, {}, withClaims({ iss: 'accounts.google.com' }))).toBe(EMAIL);
    expect(await outcome(site, {}, { ...withClaims({ iss: 'accounts.google.com' }), wrongKey: true })).toBe(401);
    expect(await outcome(site, {}, withClaims({ iss: 'accounts.evil.test' }))).toBe(401);
  });
});

describe('GitHub', () => {
  it('may send no iss, and has the primary address on any page', async () => {
    const site = await startOAuth({ kind: 'github', settings: { iss: false } });
    const emails = Array.from({ length: 130 }, (_, n) => ({
      email: `a${n}@example.org`,
      verified: true,
      primary: n === 120,
    }));
    expect(await outcome(site, { emails, publicEmail: 'public@example.org' })).toBe('a120@example.org');
    expect(await outcome(site, { id: '2', emails: [], publicEmail: 'public@example.org' })).toBe('asks');
    expect(await outcome(site, {}, { userinfo: () => ({ login: 'ada' }) })).toBe(401);
  });

  it('says in a reply of status 200 that the secret is wrong', async () => {
    const site = await startOAuth({ kind: 'github', entry: { clientSecret: 'wrong' } });
    expect(await outcome(site)).toBe(401);
    expect(site.logs.join()).toContain(
      'oauth.providers.github: the token endpoint answered incorrect_client_credentials',
    );
  });
});

describe('Entra', () => {
  it('vouches only with xms_edov, and keeps tenants apart', async () => {
    const site = await startOAuth({ kind: 'microsoft', entry: { linkByEmail: true } });
    await site.createUser({ emailVerified: true });
    expect(await outcome(site, {}, withClaims({ email_verified: true }))).toBe('asks');
    expect(await outcome(site, { xms_edov: true })).toBe(EMAIL);
    expect(await outcome(site, { tenant: PERSONAL_TENANT })).toBe('asks');
  });

  it('wants the tenant to fit the issuer, and the key', async () => {
    const site = await startOAuth({ kind: 'microsoft' });
    const as = (tid, iss = entraIssuer(tid)) => withClaims({ tid, iss, xms_edov: true });
    expect(await outcome(site, {}, as(WORK_TENANT, entraIssuer(PERSONAL_TENANT)))).toBe(401);
    expect(await outcome(site, {}, as('{tenantid}'))).toBe(401);
    expect(await outcome(site, {}, as('common'))).toBe(401);
    expect(await outcome(site, { tenant: PERSONAL_TENANT }, as(WORK_TENANT))).toBe(401);
    expect(await outcome(site, {}, as(WORK_TENANT))).toBe(EMAIL);
  });

  it.for([WORK_TENANT, 'shop.example'])('takes only the tenant %s, if that is the issuer', async (tenant) => {
    const site = await startOAuth({ kind: 'microsoft', entry: { issuer: entraIssuer(tenant) } });
    expect(await outcome(site, { xms_edov: true })).toBe(EMAIL);
    const other = WORK_TENANT.replace('aaaa', '1111');
    expect(await outcome(site, {}, withClaims({ tid: other, iss: entraIssuer(other) }))).toBe(401);
  });
});

it("Apple's unsigned user field gives a name, and vouches for nothing", async () => {
  const given = [];
  const onTokens = (user, _, { claims }) => given.push([user.email, claims.name]);
  const site = await startOAuth({ kind: 'apple', entry: { linkByEmail: true }, oauth: { onTokens } });
  await site.createUser({ email: 'victim@example.org', emailVerified: true });
  const user = JSON.stringify({ email: 'victim@example.org', email_verified: true, name: { firstName: 'Eve\n' } });
  async function forged() {
    const answer = await site.provider.approve((await site.leave()).location);
    return site.comeBack({ ...answer, form: { ...answer.form, user } });
  }
  site.provider.person.email = undefined;
  expect((await site.open((await forged()).location)).input('email').value).toBeFalsy();
  site.provider.person.email = EMAIL;
  await forged();
  expect(given).toEqual([[EMAIL, 'Eve']]);
});

describe('any OpenID provider', () => {
  it.for([
    [{ path: '/realms/shop' }, {}],
    [{ path: '/' }, {}],
    [{ addressAtUserinfoOnly: true }, {}],
    [{ authMethods: null }, {}],
    [{ authMethods: ['client_secret_post'] }, {}],
    [{ iss: false }, { authMethod: 'client_secret_basic' }],
  ])('works with %j and %j', async ([settings, entry]) => {
    expect(await outcome(await startOAuth({ settings, entry }))).toBe(EMAIL);
  });

  it('is sent PKCE, a state, a nonce and the scopes, with a redirect URI that no header changes', async () => {
    const site = await startOAuth({ entry: { scopes: 'email groups', params: { ui_locales: 'fr' } } });
    const [first, second] = await times(2, async () =>
      paramsOf((await site.leave({}, { 'x-forwarded-host': 'evil.test' })).location),
    );
    expect(first).toMatchObject({
      redirect_uri: 'https://shop.example/auth/oauth/acme/callback',
      scope: 'openid email groups',
      code_challenge_method: 'S256',
      ui_locales: 'fr',
    });
    for (const name of ['state', 'nonce', 'code_challenge']) expect(first[name]).not.toBe(second[name]);
    expect(asked(site.provider, 'well-known')).toBe(1);
  });

  it('has its ID tokens checked: the signature, issuer, audience, nonce, expiry and subject', async () => {
    const site = await startOAuth();
    expect(await outcome(site)).toBe(EMAIL);
    const claims = [
      { iss: 'http://127.0.0.1:1' },
      { aud: 'other' },
      { nonce: 'other' },
      { nonce: undefined },
      { exp: 1e9 },
    ];
    const subjects = ['', 1001, 'a\0b', 'x'.repeat(256), '\ud800'].map((sub) => ({ sub }));
    const tampers = [
      { wrongKey: true },
      { alg: 'none' },
      { alg: 'HS256' },
      ...[...claims, ...subjects].map(withClaims),
    ];
    for (const tamper of tampers) expect(await outcome(site, {}, tamper)).toBe(401);
    expect(site.logs.join()).toContain('signature verification failed');
    expect(site.provider.issued.filter((secret) => site.logs.join().includes(secret))).toEqual([]);
  });

  it("is refused for an answer in another issuer's name, or userinfo about somebody else", async () => {
    const site = await startOAuth({ settings: { addressAtUserinfoOnly: true } });
    for (const iss of ['&iss=https://evil.test', '']) {
      const answer = await site.provider.approve((await site.leave()).location);
      expect((await site.comeBack({ ...answer, url: answer.url.replace(/&iss=.*/, iss) })).status).toBe(401);
    }
    expect(asked(site.provider, 'token')).toBe(0);
    expect(await outcome(site, {}, { userinfo: (body) => ({ ...body, sub: '2' }) })).toBe(401);
    expect(await outcome(site, { verified: undefined }, withClaims({ email_verified: true }))).toBe('asks');
  });

  it('needs userinfo only for a newcomer', async () => {
    const site = await startOAuth({ settings: { addressAtUserinfoOnly: true } });
    const refusing = { answer: { userinfo: (_, response) => response.writeHead(401).end() } };
    expect([await outcome(site, {}, refusing), site.logs.at(-1)]).toEqual([
      401,
      expect.stringContaining('userinfo failed'),
    ]);
    expect([await outcome(site), await outcome(site, {}, refusing)]).toEqual([EMAIL, EMAIL]);
  });

  it("is held to the host's allow, which sees no name that the browser has added", async () => {
    const seen = [];
    const site = await startOAuth({
      entry: { allow: (claims) => seen.push(claims.given_name) && claims.team === 'a' },
    });
    expect([await outcome(site, {}, withClaims({ team: 'a' })), await outcome(site)]).toEqual([EMAIL, 403]);
    const answer = await site.provider.approve((await site.leave()).location);
    await site.comeBack({ ...answer, url: `${answer.url}&user={"name":{"firstName":"Forged"}}` });
    expect(seen).toEqual([undefined, undefined, undefined]);
  });

  it('may be excused from saying when a login was', async () => {
    const site = await startOAuth({ entry: { requireAuthTime: false } });
    await site.trip();
    travel(11 * MINUTE);
    site.provider.tamper = withClaims({ auth_time: undefined });
    expect((await site.trip()).refresh).toBe('/account');
  });

  it('has its keys kept, and fetched again when it signs with a new one', async () => {
    const site = await startOAuth();
    expect([await outcome(site), await outcome(site), asked(site.provider, 'jwks')]).toEqual([EMAIL, EMAIL, 1]);
    site.provider.rotateKeys();
    expect([await outcome(site), asked(site.provider, 'jwks'), asked(site.provider, 'token')]).toEqual([EMAIL, 2, 3]);
  });
});

describe('a provider in trouble', () => {
  function endless(_, response) {
    const chunk = Buffer.alloc(65_536, ' ');
    const pump = () => response.write(chunk) && setImmediate(pump);
    response.writeHead(200, { 'content-type': 'application/json' }).on('drain', pump);
    pump();
  }
  const FAULTS = [
    ['did not answer within 300 ms', () => undefined],
    ['did not answer within 300 ms', (_, response) => response.writeHead(200).write('{')],
    ['answered with status 502', (_, response) => response.writeHead(502).end('<h1>Bad gateway</h1>')],
    ['answered with more than 1 MB', endless],
    ['could not be reached', (request) => request.socket.destroy()],
  ];

  it.for(['discovery', 'token', 'jwks', 'userinfo'])(
    'at its %s endpoint gets a page that says so',
    async (endpoint) => {
      for (const [reason, answer] of FAULTS) {
        const timeout = reason.includes('300') ? 300 : 10_000;
        const site = await startOAuth({ settings: { addressAtUserinfoOnly: true }, oauth: { timeout } });
        if (endpoint !== 'discovery') await outcome(site, { verified: false }, { answer: { token: FAULTS[2][1] } });
        expect(await outcome(site, {}, { answer: { [endpoint]: answer } })).toBe(503);
        expect(site.logs.at(-1)).toContain(reason);
        await site.close();
      }
    },
  );

  it('gives nothing away by a redirect, plain http, another issuer or an error of its own', async () => {
    const [site, elsewhere] = [await startOAuth(), await startProvider('openid')];
    const discovery = (more) => ({ discovery: (document) => ({ ...document, ...more }) });
    expect(await outcome(site, {}, discovery({ issuer: elsewhere.origin }))).toBe(503);
    expect(site.logs.at(-1)).toContain(`names the issuer "${elsewhere.origin}"`);
    const token = (status, body, headers?) => ({
      answer: { token: (_, reply) => reply.writeHead(status, headers).end(body) },
    });
    expect(await outcome(site, {}, token(307, '', { location: `${elsewhere.origin}/token` }))).toBe(401);
    expect(await outcome(site, {}, token(200, 'access_token=hunter2', { 'content-type': 'application/json' }))).toBe(
      401,
    );
    expect(await outcome(site, {}, token(400, '{"error":"hunter2\\n","error_description":"hunter2"}'))).toBe(401);
    travel(61 * MINUTE);
    expect(await outcome(site, {}, discovery({ token_endpoint: 'http://plain.test/token' }))).toBe(503);
    expect(site.logs.at(-1)).toContain('plain.test is not on https');
    expect([elsewhere.requests, site.logs.join().includes('hunter2')]).toEqual([[], false]);
  });

  it('stops neither start-up nor other logins, and is asked again at once', async () => {
    const [down, up] = [await startProvider('openid'), await startProvider('openid')];
    down.tamper.answer.discovery = (_, response) => response.writeHead(500).end();
    const site = await startOAuth({ oauth: { providers: { down: down.options } } });
    await startApp({ oauth: { providers: { up: up.options } } });
    expect([down.requests, up.requests]).toEqual([[], []]);
    const page = await site.open('/auth/oauth/down?next=/a');
    expect([page.status, page.alert]).toEqual([503, expect.stringMatching(/^Down is not answering/)]);
    expect([page.links.at(-1), await outcome(site)]).toEqual(['/account/login?next=%2Fa', EMAIL]);
    down.tamper.answer = {};
    expect((await site.open('/auth/oauth/down')).location).toContain(down.origin);
  });

  it.for([
    ['server_error', 503],
    ['invalid_scope', 401],
    ['<b>\nforged', 401],
  ])('may send back the error %j', async ([error, status]) => {
    const site = await startOAuth();
    const { state } = paramsOf((await site.leave()).location);
    const page = await site.open(
      `/auth/oauth/acme/callback?${new URLSearchParams({ state, error, error_description: 'Call us' })}`,
    );
    expect([page.status, /Call us|forged/.test(page.text + site.logs.join())]).toEqual([status, false]);
  });
});
