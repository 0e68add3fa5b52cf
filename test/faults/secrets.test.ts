import { createHash, createPrivateKey } from 'node:crypto';
import { Secret, TOTP } from 'otpauth';
import { describe, expect, it } from 'vitest';
import { ALL_ADMIN, EMAIL, FOR_PROGRAMS, NEW_PASSWORD, PASSWORD, SITE } from '../support/app';
import { Authenticator } from '../support/authenticator';
import { createDatabase } from '../support/database';
import { APP, FOR_APP, VERIFIER, paramsOf, traveller } from '../support/oauth';
import { startProvider } from '../support/providers';
import { startLoopbackApple } from './support/apple';
import { SERVERS, eventually, startInstance } from './support/instance';
import { dump, leaks } from './support/leaks';
import { LOGIN_FEATURES } from './support/login-routes';
import { outboxDrained, smtpError, startSmtp } from './support/smtp';

const THIRD_PASSWORD = 'quince harbour velvet 2';
const WRONG_PASSWORD = 'nettle compass thimble 7';
const NAME_LIKE_PASSWORD = 'nettle-compass-thimble-7';
const WRONG_CODE = '73920586';
const PEPPER = 'a pepper for tests, of 32 characters or more';
const SMTP_LOGIN = { user: 'shop', password: 'walnut-ferry-ribbon' };
const NEW_EMAIL = 'lovelace@example.org';

/** Takes one account through every flow and its failures, and calls `look` while each secret is live. */
async function useEverything(app, smtp, database, keep, look) {
  const client = app.browser();
  async function post(path, body, status = 200) {
    const reply = await client.post(path, body);
    expect(reply.status, `${path}: ${reply.text}`).toBe(status);
    const { token, deviceToken, challenge, secret, recoveryCodes = [] } = reply.body;
    keep(token, deviceToken, challenge, secret, ...recoveryCodes, ...client.cookies.values());
    look();
    return reply.body;
  }
  /** The server first puts the mail off, quoting it, so that it waits in the outbox and the refusal is logged. */
  async function mailedKey(to, page, ask) {
    smtp.faults.data = ({ key }) => (keep(key), smtpError(451, `Not now: https://shop.example/?key=${key}`));
    const refusals = () => app.output().split('Not now').length;
    const before = refusals();
    await ask();
    await eventually(() => expect(refusals()).toBeGreaterThan(before));
    look();
    delete smtp.faults.data;
    await outboxDrained(database);
    return smtp.lastKey(to, page);
  }

  const register = (password, status) => post('register', { email: EMAIL, password }, status);
  await post('activate', { key: await mailedKey(EMAIL, 'activate', () => register(PASSWORD, 201)) });
  await register(WRONG_PASSWORD, 201);
  await post('login', { email: EMAIL, password: WRONG_PASSWORD }, 401);
  await post('login', { email: PASSWORD, password: EMAIL }, 401);
  await post('login', `{"email":"${EMAIL}","password":"${PASSWORD}" oops`, 400);
  await post('login', { email: EMAIL, password: PASSWORD, bearer: true });
  await post('login', { email: EMAIL, password: PASSWORD, remember: true });

  const { secret } = await post('two-factor/setup', { password: PASSWORD });
  keep(Secret.fromBase32(secret).hex.toLowerCase());
  const { recoveryCodes } = await post('two-factor/enable', { code: new TOTP({ secret }).generate() });
  const { challenge } = await post('login', { email: EMAIL, password: PASSWORD });
  await post('two-factor/login', { challenge, code: recoveryCodes[0] });
  await post('two-factor/recovery-codes', { password: PASSWORD, code: recoveryCodes[1] });
  await post('change-password', { currentPassword: PASSWORD, newPassword: NEW_PASSWORD });
  await outboxDrained(database);

  const changeEmail = () => post('change-email', { email: NEW_EMAIL, password: NEW_PASSWORD });
  await post('confirm-email', { key: await mailedKey(NEW_EMAIL, 'confirm-email', changeEmail) });
  await outboxDrained(database);
  const key = await mailedKey(NEW_EMAIL, 'reset-password', () => post('request-reset', { email: NEW_EMAIL }));
  expect((await client.get(`/account/reset-password?key=${key}`)).status).toBeLessThan(500);
  await post('reset-password', { key, password: THIRD_PASSWORD });

  // Drivers put a query's values in their errors.
  await database.query('ALTER TABLE auth_users RENAME COLUMN metadata TO moved');
  await app.call('AccountService', 'create', { email: EMAIL, password: PASSWORD }).catch(() => {});
  await post('login', { email: NEW_EMAIL, password: THIRD_PASSWORD }, 503);
  await database.query('ALTER TABLE auth_users RENAME COLUMN moved TO metadata');
  await expect(app.createUser(NEW_EMAIL)).rejects.toThrow('email_taken');
  await outboxDrained(database);
}

const FORM = { 'content-type': 'application/x-www-form-urlencoded' };
const sha256 = (text) => createHash('sha256').update(text).digest('hex');

/** Drivers put a query's values in their errors. */
const withoutColumn = (database) => async (table, column, action) => {
  await database.query(`ALTER TABLE auth_${table} RENAME COLUMN ${column} TO moved`);
  await action();
  await database.query(`ALTER TABLE auth_${table} RENAME COLUMN moved TO ${column}`);
};

/** As `useEverything`, for mailed codes, passkeys and names. Answers the refusals that the client was sent. */
async function useOtherLogins(app, smtp, database, keep, look) {
  const client = app.browser();
  const refusals = [];
  async function post(path, body, status = 200, headers?) {
    const reply = await client.post(path, body, headers);
    expect(reply.status, `${path}: ${reply.text}`).toBe(status);
    const { token, deviceToken, challenge, options } = reply.body ?? {};
    const waiting = Buffer.from(client.cookies.get('gatehouse_login') ?? '', 'base64url').toString();
    keep(token, deviceToken, challenge, options?.challenge, /\w{48}/.exec(waiting)?.[0], ...client.cookies.values());
    if (status >= 400) refusals.push(reply.text);
    return reply.body;
  }
  /** The mail first fails with an error that quotes all of it, so that it waits in the outbox and that is logged. */
  async function mailedCode(to, failing, ask) {
    const quoted = () => app.output().split('Not now').length;
    const before = quoted();
    if (failing === 'template') await app.breakTemplate(true);
    else smtp.faults.data = ({ text }) => smtpError(451, `Not now: ${text.replace(/\s+/g, ' ')}`);
    const { challenge } = (await ask()) ?? {};
    await eventually(() => expect(quoted()).toBeGreaterThan(before));
    look();
    delete smtp.faults.data;
    await app.breakTemplate(false);
    await outboxDrained(database);
    const { code } = smtp.to(to).at(-1);
    // Eight digits are soon found from a hash that has no key.
    keep(code, ...[code, `${challenge} ${code}`, `${challenge}${code}`].map(sha256));
    return { challenge, code };
  }
  const without = withoutColumn(database);
  const ask = (email) => () => post('email-login/request', { email });

  const first = await mailedCode(EMAIL, 'server', ask(EMAIL));
  await post('email-login', { ...first, code: WRONG_CODE }, 401);
  await post('email-login', { challenge: first.code, code: first.challenge }, 401);
  await post('email-login', `${JSON.stringify(first)} oops`, 400);
  await post('email-login', { ...first, username: 'admin' }, 400);
  await without('login_codes', 'tries', () => post('email-login', first, 503));
  await without('login_codes', 'sealed_email', async () => {
    await post('email-login/request', { email: EMAIL, challenge: first.challenge }, 503);
    await expect(app.call('EmailLoginService', 'login', first)).rejects.toThrow('system_error');
  });
  look();
  await post('email-login', { ...first, username: 'ada' });
  await expect(app.call('EmailLoginService', 'login', first)).rejects.toThrow('email_code_incorrect');
  await post('email-login', { ...(await mailedCode(EMAIL, 'template', ask(EMAIL))), bearer: true });

  await app.createUser(NEW_EMAIL);
  const byPage = () => post('/account/email-login/request', `email=${NEW_EMAIL}`, 303, FORM);
  const { code } = await mailedCode(NEW_EMAIL, 'server', byPage);
  for (const browser of [app.browser(), client]) {
    expect((await browser.get(`/account/email-login?code=${code}`)).status).toBe(200);
  }
  await post('/account/email-login', `code=${WRONG_CODE}`, 401, FORM);
  await post('/account/email-login', `code=${code}`, 303, FORM);

  const device = new Authenticator();
  const [adding, logging] = [(await post('passkeys/options')).options, (await post('passkeys/login/options')).options];
  await post('passkeys', { response: device.create(adding, { origin: 'https://other.example' }) }, 400);
  await post('passkeys', { response: device.create(adding) }, 201);
  await post('passkeys/login', { response: device.get(logging, { challenge: adding.challenge }) }, 401);
  await post('passkeys/login', { response: device.get(logging, { type: 'webauthn.create' }) }, 401);
  const response = device.get(logging);
  keep(response.response.signature, response.response.clientDataJSON);
  await without('cooldowns', 'name_hash', () => post('passkeys/login', { response }, 503));
  await post('passkeys/login', { response, remember: true });
  await expect(app.call('PasskeyService', 'login', { response })).rejects.toThrow('passkey_incorrect');

  // A password in the wrong field has the shape of a name.
  await post('login', { username: NAME_LIKE_PASSWORD, password: 'ada' }, 401);
  await post('login', { username: 'ada', password: WRONG_PASSWORD }, 401);
  await outboxDrained(database);
  look();
  return refusals.join('\n');
}

/** Ways for a provider to fail, each with a reply that repeats what it was sent or has issued. */
function echoingFaults(provider) {
  const known = () => JSON.stringify([provider.requests.at(-1), provider.issued.slice(-3)]);
  const answers = (endpoint, status, body, headers?) => ({
    // Without an address in the ID token, userinfo is asked.
    claims: (claims) => ({ ...claims, email: undefined }),
    answer: {
      [endpoint]: (_, response) =>
        response.writeHead(status, { 'content-type': 'application/json', ...headers?.() }).end(body()),
    },
  });
  const error = () => JSON.stringify({ error: 'invalid_grant', error_description: known() });
  const challenge = () => ({ 'www-authenticate': `Bearer error_description="${provider.issued.slice(-3)}"` });
  return [
    answers('token', 400, error),
    answers('token', 400, () => JSON.stringify({ error: known() })),
    answers('token', 500, error),
    answers('token', 200, () => `${provider.issued.at(-1)} ${known()}`),
    answers('token', 200, () => JSON.stringify({ access_token: known(), token_type: known() })),
    { answer: {}, wrongKey: true },
    { answer: {}, claims: (claims) => ({ ...claims, aud: known() }) },
    answers('userinfo', 401, error, challenge),
  ];
}

/** As `useOtherLogins`, for providers. */
async function useProviders(app, smtp, database, providers, keep, look) {
  const refusals = [];
  const without = withoutColumn(database);
  function check(reply, status) {
    expect(reply.status, reply.text).toBe(status);
    keep(...reply.headers.getSetCookie().map((line) => /=([^;]*)/.exec(line)[1]));
    if (status >= 400) refusals.push(reply.text);
    return reply;
  }

  for (const [name, provider] of Object.entries(providers)) {
    const tab = traveller(app.browser(), provider, name);
    const post = async (path, body, status) => check(await tab.client.post(path, body), status);
    function keepOwn(url) {
      const { state, nonce } = paramsOf(url);
      keep(state, nonce);
      return url;
    }
    const trip = async (status, query = {}) =>
      check(await tab.finish(keepOwn(check(await tab.leave(query), 303).location)), status);
    /** The code's row is in the dump. */
    async function appTrip(query = {}) {
      const { code } = paramsOf((await trip(303, { ...FOR_APP, ...query })).location);
      keep(code);
      look();
      return { code, verifier: VERIFIER };
    }
    async function refusedByService(code) {
      const start = await app.call('OAuthService', 'start', name);
      const { url, form } = await provider.approve(keepOwn(start.url));
      keep(start.trip);
      await expect(app.call('OAuthService', 'finish', name, form ?? paramsOf(url), start.trip)).rejects.toThrow(code);
    }

    Object.assign(provider.person, { email: `${name}@example.org`, verified: false });
    const signUp = await appTrip();
    await post('oauth/register', signUp, 200);
    await outboxDrained(database);
    const { code: emailCode } = smtp.to(provider.person.email)[0];
    keep(emailCode, sha256(emailCode));
    look();
    await post('oauth/register', { ...signUp, emailCode: WRONG_CODE }, 401);
    await post('oauth/register', `${JSON.stringify({ ...signUp, emailCode })} oops`, 400);
    await without('oauth_tickets', 'tries', () => post('oauth/register', { ...signUp, emailCode }, 503));
    await post('oauth/register', { ...signUp, emailCode }, 200);

    await trip(200);
    const login = await appTrip();
    await without('identities', 'last_used_at', async () => {
      await trip(503);
      await refusedByService('system_error');
      await post('oauth/exchange', login, 503);
    });
    await post('oauth/exchange', login, 200);
    await expect(app.call('OAuthService', 'exchange', login)).rejects.toThrow('oauth_expired');

    // Somebody new, since a known person logs in without userinfo. Apple has no userinfo.
    provider.person.id = '1002';
    for (const tamper of echoingFaults(provider).filter(({ answer }) => name !== 'apple' || !answer.userinfo)) {
      provider.tamper = tamper;
      await refusedByService(/oauth_failed|oauth_unavailable/);
      const page = await tab.trip();
      check(page, page.status === 503 ? 503 : 401);
    }
    provider.tamper = { answer: {} };

    // An app's link waits in a row, with the provider's code still good.
    await post('identities', await appTrip({ link: '1' }), 201);

    keep(...provider.issued);
    for (const { headers, body } of provider.requests) {
      const { client_secret, code_verifier } = Object.fromEntries(new URLSearchParams(body));
      keep(client_secret, code_verifier, headers.authorization?.split(' ')[1]);
    }
  }
  await outboxDrained(database);
  look();
  return refusals.join('\n');
}

/** As `useOtherLogins`, for invitations and impersonation. Answers the refusals, and all that an admin was shown. */
async function useAdmin(app, smtp, database, keep, look) {
  const [browser, shown] = [app.browser(), []];
  const without = withoutColumn(database);
  function check(reply, status) {
    expect(reply.status, reply.text).toBe(status);
    // A session's own cookie is the one place for its token.
    shown.push(reply.text, ...[...reply.headers].filter(([, value]) => !value.startsWith('gatehouse_session=')));
    keep(browser.cookies.get('gatehouse_session'));
    return reply.body;
  }
  const post = async (path, body, status = 200, headers?) => check(await browser.post(path, body, headers), status);
  const [admin, user] = [await app.createUser(), await app.createUser(NEW_EMAIL)];
  await app.call('RoleService', 'grant', admin.id, 'admin');
  const { token } = await app.call('AccountService', 'login', { email: EMAIL, password: PASSWORD });
  const bearing = (token) => ({ authorization: `Bearer ${token}` });
  keep(token);
  await post('login', { email: EMAIL, password: PASSWORD });
  async function lookAround() {
    const lists = ['admin/users', 'admin/invitations', 'admin/audit'];
    const users = [admin, user].flatMap(({ id }) => [`admin/users/${id}`, `/account/admin/user?id=${id}`]);
    for (const path of [...lists, ...lists.map((list) => `/account/${list}`), ...users]) {
      check(await app.browser().get(path, bearing(token)), 200);
    }
    look();
  }

  // The server first puts the mail off, quoting it, so that it waits in the outbox and the refusal is logged.
  const email = 'grace@example.org';
  smtp.faults.data = ({ key, text }) => (keep(key), smtpError(451, `Not now: ${text.replace(/\s+/g, ' ')}`));
  const { invitation } = await post('admin/invitations', { email, roles: ['editor'] }, 201);
  await eventually(() => expect(app.output()).toContain('Not now'));
  await lookAround();
  delete smtp.faults.data;
  await outboxDrained(database);
  const replaced = smtp.lastKey(email, 'accept-invitation');
  await post(`admin/invitations/${invitation.id}/resend`);
  await outboxDrained(database);
  const answer = { key: smtp.lastKey(email, 'accept-invitation'), password: NEW_PASSWORD };
  keep(answer.key);
  expect((await app.browser().get(`/account/accept-invitation?key=${answer.key}`)).status).toBe(200);
  await post('accept-invitation', { ...answer, key: replaced }, 400);
  await post('accept-invitation', `${JSON.stringify(answer)} oops`, 400);
  await without('invitations', 'key_hash', async () => {
    await post('accept-invitation', answer, 503);
    await expect(app.call('InvitationService', 'accept', answer)).rejects.toThrow('system_error');
  });

  const impersonate = `admin/users/${user.id}/impersonate`;
  await without('audit', 'details', () => post(impersonate, {}, 503));
  // This reply alone is meant to hold a token: the lent one.
  const { token: lent, ...others } = (await app.browser().post(impersonate, {}, bearing(token))).body;
  keep(lent);
  shown.push(JSON.stringify(others));
  await post(impersonate);
  check(await browser.get('/account'), 200);
  await post('change-password', { currentPassword: PASSWORD, newPassword: NEW_PASSWORD }, 403);
  await lookAround();
  await without('impersonations', 'admin_id', () => post('admin/stop-impersonating', {}, 503));
  await post('/account/admin/stop-impersonating', '', 303, FORM);
  check(await app.browser().post('admin/stop-impersonating', {}, bearing(lent)), 200);

  check(await app.post('accept-invitation', answer), 200);
  await expect(app.call('InvitationService', 'accept', answer)).rejects.toThrow('invitationkey_incorrect');
  await lookAround();
  return shown.join('\n');
}

describe.each([...SERVERS, { engine: 'sqlite', platform: 'express' }])(
  'a full run on $engine',
  ({ engine, platform }) => {
    it('leaves no password, token, key or TOTP secret in a dump or in the logs', async () => {
      const [database, smtp] = [await createDatabase(engine), await startSmtp(SMTP_LOGIN)];
      const app = await startInstance(
        { session: { bearer: true }, password: { pepper: PEPPER }, mail: { debug: true, notifyNewDevice: true } },
        { typeorm: { ...database.options, logging: true }, smtp, platform },
      );
      const passwords = [PASSWORD, NEW_PASSWORD, THIRD_PASSWORD, WRONG_PASSWORD];
      const secrets = new Set([...passwords, PEPPER, SITE.key, SMTP_LOGIN.password]);
      let dumps = '';
      const keep = (...found) => found.forEach((secret) => secret && secrets.add(secret));
      await useEverything(app, smtp, database, keep, () => (dumps += dump(database)));
      expect(await app.close()).toBe(0);
      const log = app.output();

      // The scan sees the data, the queries and the deliveries, and would see a secret among them.
      expect(secrets.size).toBeGreaterThanOrEqual(38);
      expect(leaks(dumps, [NEW_EMAIL])).toEqual([NEW_EMAIL]);
      expect(leaks(`${log}${btoa(PASSWORD)}`, secrets)).toContain(PASSWORD);
      expect(log).toMatch(/INSERT INTO .auth_users[^]*\(activation\) is sent[^]*query failed/);

      expect(leaks(dumps, secrets)).toEqual([]);
      expect(leaks(log, secrets)).toEqual([]);
      const hashes = new Set(dumps.match(/\$2b\$04\$[./\w]{53}|\b[\da-f]{64}\b/g));
      expect([...hashes].filter((hash) => hash.startsWith('$')).length).toBeGreaterThanOrEqual(3);
      expect(leaks(log, hashes)).toEqual([]);
    });

    it('leaves no login code or challenge in a dump, the logs, an event or an error', async () => {
      const [database, smtp] = [await createDatabase(engine), await startSmtp()];
      const app = await startInstance(
        { ...LOGIN_FEATURES, session: { bearer: true }, mail: { debug: true } },
        { typeorm: { ...database.options, logging: true }, smtp, platform },
      );
      const secrets = new Set([WRONG_PASSWORD, NAME_LIKE_PASSWORD, WRONG_CODE, SITE.key]);
      let dumps = '';
      const keep = (...found) => found.forEach((secret) => secret && secrets.add(secret));
      const refusals = await useOtherLogins(app, smtp, database, keep, () => (dumps += dump(database)));
      const { events, errors } = await app.witnessed();
      expect(await app.close()).toBe(0);
      const log = app.output();

      // The scan sees the audit trail, the quoted mail, the events and the errors, and would see a code among them.
      expect(secrets.size).toBeGreaterThanOrEqual(27);
      expect(leaks(`${log}${smtp.mails[0].text}`, secrets)).toContain(smtp.mails[0].code);
      for (const text of [dumps, events]) expect(text).toMatch(/email-login\.requested[^]*passkey\.added/);
      expect(log.match(/\(email-login\) failed.*Not now.*email-login\?code=/g).length).toBeGreaterThanOrEqual(3);
      expect(errors).toMatch(/system_error[^]*email_code_incorrect[^]*passkey_incorrect/);

      for (const [place, text] of Object.entries({ dumps, log, events, errors, refusals })) {
        expect.soft(leaks(text, secrets), place).toEqual([]);
      }
    });

    it("leaves no client secret, code, verifier or provider's token in a dump, the logs, an event or an error", async () => {
      const [database, smtp] = [await createDatabase(engine), await startSmtp()];
      const [acme, apple] = [await startProvider('openid', { authMethods: null }), await startLoopbackApple()];
      const app = await startInstance(
        {
          site: { trustedOrigins: [APP] },
          oauth: { providers: { acme: acme.options, apple: apple.options } },
          mail: { debug: true },
        },
        { typeorm: { ...database.options, logging: true }, smtp, platform, failingOnTokens: true },
      );
      const { privateKey } = apple.options;
      const { d } = createPrivateKey(privateKey).export({ format: 'jwk' });
      const keyParts = [...privateKey.match(/^[\w+/]{64}$/gm), Buffer.from(d, 'base64url').toString('hex')];
      const secrets = new Set([acme.options.clientSecret, ...keyParts, VERIFIER, WRONG_CODE, SITE.key]);
      let dumps = '';
      const keep = (...found) => found.forEach((secret) => secret && secrets.add(secret));
      const refusals = await useProviders(app, smtp, database, { acme, apple }, keep, () => (dumps += dump(database)));
      const { events, errors } = await app.witnessed();
      expect(await app.close()).toBe(0);
      const log = app.output();

      // The scan sees the rows, the queries, the causes and what onTokens threw, and knows what the providers were sent.
      expect(secrets.size).toBeGreaterThanOrEqual(200);
      for (const { requests } of [acme, apple]) expect(leaks(JSON.stringify(requests), secrets)).not.toEqual([]);
      for (const text of [dumps, events]) expect(text).toMatch(/identity\.linked/);
      expect(log).toMatch(/INSERT INTO .auth_oauth_tickets[^]*onTokens failed.*accessToken[^]*query failed/);
      for (const text of [log, errors]) expect(text).toMatch(/acme: .* invalid_grant[^]*apple: .* status 500/);

      for (const [place, text] of Object.entries({ dumps, log, events, errors, refusals })) {
        expect.soft(leaks(text, secrets), place).toEqual([]);
      }
    });
  },
);

describe('invitations and impersonation', () => {
  it("leave no key, lent token or admin's token in a dump, the logs, an event, an error or an admin's view", async () => {
    const [database, smtp] = [await createDatabase('postgres'), await startSmtp()];
    const app = await startInstance(
      { ...ALL_ADMIN, session: { bearer: true, concurrent: true }, mail: { debug: true } },
      { typeorm: { ...database.options, logging: true }, smtp, platform: 'express' },
    );
    const secrets = new Set([PASSWORD, NEW_PASSWORD, SITE.key]);
    let dumps = '';
    const keep = (...found) => found.forEach((secret) => secret && secrets.add(secret));
    const shown = await useAdmin(app, smtp, database, keep, () => (dumps += dump(database)));
    const { events, errors } = await app.witnessed();
    expect(await app.close()).toBe(0);
    const log = app.output();

    // Two keys, and two tokens each of the admin's and lent. The scan sees every step, and would see a key.
    expect(secrets.size).toBe(3 + 6);
    expect(leaks(smtp.to('grace@example.org')[0].text, secrets)).toHaveLength(1);
    for (const text of [dumps, events, shown]) {
      expect(text).toMatch(/invitation\.sent[^]*impersonation\.started[^]*invitation\.accepted/);
    }
    expect(shown).toMatch(/gatehouse_admin=[^;]/);
    expect(log).toMatch(/\(invitation\) failed.*Not now.*accept-invitation\?key=[^]*query failed/);
    expect(errors).toMatch(/system_error[^]*invitationkey_incorrect/);

    for (const [place, text] of Object.entries({ dumps, log, events, errors, shown })) {
      expect.soft(leaks(text, secrets), place).toEqual([]);
    }
    const hashes = [...secrets].map(sha256);
    expect(leaks(dumps, hashes)).toHaveLength(6);
    expect(leaks(log + events + errors + shown, hashes)).toEqual([]);
  });
});

describe('API keys and JWTs', () => {
  it('leave no key, token or private key in a dump, the logs, an event or an error', async () => {
    const [database, smtp] = [await createDatabase('postgres'), await startSmtp()];
    const app = await startInstance(FOR_PROGRAMS, {
      typeorm: { ...database.options, logging: true },
      smtp,
      platform: 'express',
    });
    await app.createUser(EMAIL);
    const client = app.browser();
    await client.post('login', { email: EMAIL, password: PASSWORD });
    const { key } = (await client.post('api-keys', { name: 'Script' })).body;
    const { token } = (await client.post('jwt')).body;
    expect((await app.call('ApiKeyService', 'check', key)).user.email).toBe(EMAIL);
    const without = withoutColumn(database);
    await without('api_keys', 'hint', () =>
      expect(app.call('ApiKeyService', 'check', key)).rejects.toThrow('system_error'),
    );
    await without('signing_keys', 'sealed_key', () =>
      expect(app.call('ServiceTokenService', 'rotate')).rejects.toThrow('system_error'),
    );
    await outboxDrained(database);
    const { events, errors } = await app.witnessed();
    expect(await app.close()).toBe(0);
    const [dumps, log, mail] = [dump(database), app.output(), smtp.to(EMAIL)[0].text];

    expect(log).toMatch(/query failed.*api_keys[^]*query failed.*signing_keys/);
    expect([dumps, events, mail]).toEqual([
      expect.stringContaining(sha256(key)),
      expect.stringContaining('api-key.created'),
      expect.stringContaining('API key'),
    ]);
    const secrets = [key.slice(4, -8), token.split('.')[2], 'PRIVATE KEY'];
    for (const [place, text] of Object.entries({ dumps, log, events, errors, mail })) {
      expect.soft(leaks(text, place === 'dumps' ? secrets : [...secrets, sha256(key)]), place).toEqual([]);
    }
  });
});
