import { IsString } from 'class-validator';
import { describe, expect, it } from 'vitest';
import { AuthEvents, CleanupService, EmailLoginService } from '../../src';
import { CodeStore } from '../../src/features/email-login/code.store';
import { EMAIL, MINUTE, NEW_PASSWORD, PASSWORD, holdAfter, tally, times, travel } from '../support/app';
import { startOwnLogin } from '../support/own-login';

const WRONG = '401 email_code_incorrect';
const [BOB, NOBODY] = ['bob@example.org', 'nobody@example.org'];
const UNCOUNTED = { allow: ['203.0.113.0/24'] };

async function start(options = {}, fields = {}) {
  const site = await startOwnLogin({ emailLogin: true, keys: { resendAfter: 0 }, ...options });
  await site.createUser(fields);
  const codeMails = () => site.mails('email-login');

  /** Answers the body of a login. Its code is missing if no mail came. */
  async function ask(email = EMAIL, client = site.browser(), more = {}) {
    const before = (await codeMails()).length;
    const reply = await client.post('email-login/request', { email, ...more });
    expect(reply.outcome).toBe('200 email_login_sent');
    return { challenge: reply.body.challenge, code: (await codeMails())[before]?.code };
  }
  const use = async (body, ip?) => (await site.browser(ip).post('email-login', body)).outcome;
  const guess = ({ challenge }, ip?) => use({ challenge, code: '1234567' }, ip);
  return { ...site, codeMails, ask, use, guess };
}

describe('a mailed code', () => {
  it('comes with a link, and logs in however it is typed', async () => {
    const site = await start();
    const client = site.browser();
    const { challenge, code } = await site.ask(' Ada@Example.org ', client);
    const [mail] = await site.codeMails();
    expect(code).toMatch(/^\d{8}$/);
    expect(mail).toMatchObject({ to: EMAIL, subject: 'Your login code for Shop', key: undefined });
    expect(mail.link).toMatch(new RegExp(`^https://shop.example/account/email-login\\?code=${code}&for=\\w{8}$`));
    expect(mail.text.split('\n')).toEqual(expect.arrayContaining([code, mail.link]));
    expect(mail.html).toContain(`>${code}<`);
    expect(JSON.stringify(mail)).not.toContain(challenge);

    const wide = code.replace(/\d/g, (digit) => String.fromCharCode(0xff10 + Number(digit)));
    const typed = ` ${wide.slice(0, 4)}-${code.slice(4)}\r\n`;
    const reply = await client.post('email-login', { challenge, code: typed, remember: true });
    expect(reply.body).toMatchObject({ code: 'logged_in', user: { email: EMAIL } });
    const { user, session } = (await client.get('/orders')).body;
    expect([user.emailVerified, session.methods, session.remember]).toEqual([true, ['email'], true]);
    expect(site.events.map(({ name }) => name)).toEqual([
      'account.created',
      'email-login.requested',
      'login.succeeded',
    ]);
  });

  it('works only with its own challenge, once, also in parallel, and for ten minutes', async () => {
    const site = await start({ blocking: { ...UNCOUNTED, accountAfter: 100 } });
    const [first, second, third] = [await site.ask(), await site.ask(), await site.ask()];
    expect(await site.use({ ...first, challenge: second.challenge })).toBe(WRONG);
    expect(await site.use({ ...first, challenge: '' })).toBe(WRONG);
    expect(tally(await times(8, () => site.use(first)))).toEqual({ '200 logged_in': 1, [WRONG]: 7 });
    travel(10 * MINUTE - 10_000);
    expect(await site.use(second)).toBe('200 logged_in');
    travel(10_000);
    expect(await site.use(third)).toBe(WRONG);
    expect((await site.get(CleanupService).deleteExpired()).loginCodes).toBe(1);
  });

  it('is ended by five wrong ones, also in parallel, and not by four', async () => {
    const site = await start({ blocking: { ...UNCOUNTED, accountAfter: 100 } });
    const [first, second] = [await site.ask(), await site.ask()];
    await times(4, () => site.guess(first));
    expect(await site.use(first)).toBe('200 logged_in');
    expect(tally(await times(12, () => site.guess(second)))).toEqual({ [WRONG]: 12 });
    expect(await site.rows('login_codes')).toMatchObject([{ tries: 5 }]);
    expect(await site.use(second)).toBe(WRONG);
  });

  it.each([EMAIL, NOBODY])('has its failures counted against the address and the account: %s', async (email) => {
    const site = await start({ blocking: { banAfter: 2, accountAfter: 3 } });
    const outcomes = [];
    for (const last of [1, 1, 1, 2, 3])
      outcomes.push(await site.guess(await site.ask(email, site.browser('203.0.113.9')), `203.0.113.${last}`));
    expect(outcomes).toEqual([WRONG, WRONG, '429 user_blocked', WRONG, '429 user_blocked']);
    expect(await site.tryLogin({ email }, '203.0.113.4')).toBe('429 user_blocked');
    expect((await site.post('email-login/request', { email: BOB })).outcome).toBe('429 user_blocked');
    await times(2, () => site.guess({ challenge: 'made up' }, '203.0.113.5'));
    expect(await site.tryLogin({ email: BOB }, '203.0.113.5')).toBe('429 user_blocked');
  });

  it('is stored only as a hash that needs the site key', async () => {
    const site = await start();
    const login = await site.ask();
    const stored = JSON.stringify([await site.rows('login_codes'), await site.rows('keys'), await site.rows('audit')]);
    for (const secret of [login.code, login.challenge, EMAIL]) expect(stored).not.toContain(secret);
    const other = await startOwnLogin({ emailLogin: true, site: { key: 'k'.repeat(40) } }, { database: site.database });
    expect((await other.post('email-login', login)).outcome).toBe(WRONG);
    expect(await site.use(login)).toBe('200 logged_in');
  });

  it('is no key or challenge for any other route', async () => {
    const site = await start({ blocking: UNCOUNTED });
    const { challenge, code } = await site.ask();
    const bodies = {
      activate: { key: challenge },
      'confirm-email': { key: challenge },
      'reset-password': { key: challenge, password: NEW_PASSWORD },
      'two-factor/login': { challenge, code },
    };
    for (const [route, body] of Object.entries(bodies))
      expect((await site.post(route, body)).body.code).toMatch(/_incorrect|_expired/);
    expect(await site.use({ challenge, code })).toBe('200 logged_in');
  });

  it('is voided by a new password or address, even one that is undone or made while it is checked', async () => {
    const site = await start();
    const earlier = await site.ask();
    await site.accounts.setPassword(1, NEW_PASSWORD);
    expect(await site.use(earlier)).toBe(WRONG);

    const moveTo = (email) => site.accounts.update(1, { email });
    const first = await site.ask();
    await moveTo(BOB);
    await moveTo(EMAIL);
    expect(await site.use(first)).toBe(WRONG);

    const second = await site.ask();
    const held = holdAfter(site.get(CodeStore), 'tryCode');
    const login = site.use(second);
    await held.reached;
    await moveTo(BOB);
    await site.createUser();
    held.release();
    expect([await login, await site.use(second)]).toEqual([WRONG, WRONG]);
  });

  it('still needs the second factor, and the host’s consent', async () => {
    const site = await start();
    const { code } = await site.enrol(PASSWORD);
    const client = site.browser();
    const { body } = await client.post('email-login', await site.ask());
    expect([body.code, (await client.get('me')).status]).toEqual(['two_factor_required', 401]);
    await client.post('two-factor/login', { challenge: body.challenge, code: code() });
    expect((await client.get('/orders')).body.session.methods).toEqual(['email', 'totp']);
    site.get(AuthEvents).before('login', () => false);
    expect(await site.use(await site.ask())).toBe('403 login_refused');
  });

  it('activates a pending account, and removes the password of whoever registered it', async () => {
    const site = await start();
    await site.post('register', { email: BOB, password: PASSWORD });
    expect(await site.use(await site.ask(BOB))).toBe('200 logged_in');
    expect(await site.accounts.findByEmail(BOB)).toMatchObject({
      status: 'active',
      emailVerified: true,
      hasPassword: false,
    });
    expect(await site.tryLogin({ email: BOB })).toBe('401 email_password_incorrect');
  });

  it('leaves the password of an unproved account to somebody who is logged in to it', async () => {
    const site = await start({}, { emailVerified: false });
    const client = await site.login();
    expect((await client.post('email-login', await site.ask())).body.user.hasPassword).toBe(true);
    expect((await site.accounts.findById(1)).emailVerified).toBe(true);
  });
});

describe('a request for a code', () => {
  it('is answered alike for a known, a disabled and an unknown address', async () => {
    const site = await start({ keys: {} });
    await site.createUser({ email: BOB, status: 'disabled' });
    travel(0);
    const seen = [];
    for (const email of [EMAIL, BOB, NOBODY]) {
      const first = await site.post('email-login/request', { email });
      const { challenge } = first.body;
      const again = await site.post('email-login/request', { email, challenge });
      const wrong = await site.post('email-login', { challenge, code: '' });
      const shown = [first, again, wrong].map(({ status, text, headers }) => [status, text, [...headers.keys()]]);
      seen.push(JSON.stringify(shown).replaceAll(challenge, String(challenge.length)));
    }
    expect(new Set(seen).size).toBe(1);
    expect((await site.codeMails()).map(({ to }) => to)).toEqual([EMAIL]);
    expect((await site.post('email-login/request', { email: 'ada' })).outcome).toBe('400 email_invalid');
  });

  it('by strangers voids nothing, floods nobody, and takes no turn from a known browser', async () => {
    const site = await start({ keys: {}, session: { concurrent: true } });
    const known = await site.login();
    const owners = await site.ask();
    const strangers = (count) =>
      times(count, (index) => site.browser(`198.51.100.${index}`).post('email-login/request', { email: EMAIL }));
    await strangers(3);
    expect(await site.codeMails()).toHaveLength(1);
    travel(MINUTE);
    await strangers(3);
    expect(await site.use(owners)).toBe('200 logged_in');
    for (let minute = 0; minute < 10; minute++) await (travel(MINUTE), strangers(1), site.ask());
    expect(await site.codeMails()).toHaveLength(10);
    expect((await known.post('email-login', await site.ask(EMAIL, known))).outcome).toBe('200 logged_in');
    travel(50 * MINUTE);
    expect((await site.ask()).code).toBeDefined();
  });

  it('made twice in a row leaves the first mail good, for a client that sends its challenge', async () => {
    const site = await start({ keys: {} });
    const first = await site.ask();
    const again = await site.ask(EMAIL, site.browser(), { challenge: first.challenge });
    expect(again).toEqual({ challenge: first.challenge, code: undefined });
    expect(await site.use(first)).toBe('200 logged_in');
  });
});

describe('with register', () => {
  class Profile {
    @IsString() name: string;
  }
  const OPEN = { emailLogin: { register: true } };

  it('a first login makes one account, in the language that it asks for', async () => {
    const site = await start({ ...OPEN, blocking: UNCOUNTED });
    const client = site.browser(undefined, { 'accept-language': 'de' });
    const login = await site.ask('Bob@Example.org', client);
    expect([await site.accounts.findByEmail(BOB), (await site.codeMails())[0].language]).toEqual([null, 'de-DE']);
    expect(tally(await times(4, () => client.post('email-login', login)))).toEqual({ '200 logged_in': 1, [WRONG]: 3 });
    const made = { status: 'active', emailVerified: true, hasPassword: false, language: 'de-DE' };
    expect(await site.accounts.findByEmail(BOB)).toMatchObject(made);
    expect(site.events.filter(({ name }) => name === 'account.registered')).toHaveLength(1);
  });

  it('the required fields and the host’s hook apply, and a refusal leaves the code good', async () => {
    const site = await start(
      { ...OPEN, profile: Profile, usernames: { required: true } },
      { profile: { name: 'Ada' }, username: 'ada' },
    );
    site.get(AuthEvents).before('register', ({ profile }) => profile.name !== 'Spam');
    const login = await site.ask(BOB);
    const fieldsAt = async (more) =>
      (await site.post('email-login', { ...login, ...more })).body.errors.map(({ field }) => field);
    expect(await fieldsAt({ username: 'bob' })).toEqual(['profile.name']);
    expect(await fieldsAt({ profile: { name: 'Bob' } })).toEqual(['username']);
    for (let tries = 0; tries < 5; tries++)
      expect(await site.use({ ...login, username: 'ADA', profile: { name: 'Bob' } })).toBe('409 username_taken');
    expect(await site.use({ ...login, username: 'bob', profile: { name: 'Spam' } })).toBe('403 registration_refused');
    const { body } = await site.post('email-login', { ...login, username: 'bob', profile: { name: 'Bob' } });
    expect(body.user).toMatchObject({ email: BOB, username: 'bob', profile: { name: 'Bob' } });
    const again = await site.post('email-login', {
      ...(await site.ask(BOB)),
      username: 'rob',
      profile: { name: 'Rob' },
    });
    expect(again.body.user).toEqual(body.user);
    expect(site.events.map(({ name }) => name)).not.toContain('login.failed');
  });

  it('an address that the rules refuse gets no mail, unless it has an account', async () => {
    const site = await start({ ...OPEN, email: { bannedDomains: ['example.org'] } });
    expect((await site.ask(BOB)).code).toBeUndefined();
    expect(await site.use(await site.ask())).toBe('200 logged_in');
  });

  it('a code from before an account was made for its address logs in to that account', async () => {
    const site = await start(OPEN);
    const login = await site.ask(BOB);
    await site.post('register', { email: BOB, password: PASSWORD });
    expect((await site.post('email-login', login)).body.user).toMatchObject({ id: 2, hasPassword: false });
  });
});

it('EmailLoginService does what the routes do, and hands over the code if mail is suppressed', async () => {
  const site = await start({ mail: { suppress: true }, emailLogin: { lifetime: '1 minute' } });
  const service = site.get(EmailLoginService);
  travel(0);
  const { challenge, code, expiresAt } = await service.request(EMAIL);
  expect(expiresAt.getTime()).toBe(Date.now() + MINUTE);
  expect(await service.login({ challenge, code })).toMatchObject({
    code: 'logged_in',
    session: { methods: ['email'] },
  });
  expect(await service.request(NOBODY)).not.toHaveProperty('code');
  expect(Object.keys((await site.post('email-login/request', { email: EMAIL })).body)).toEqual([
    'code',
    'message',
    'challenge',
    'expiresAt',
  ]);
  expect(await site.mails()).toEqual([]);
  await expect(service.login({})).rejects.toMatchObject({ code: 'email_code_incorrect' });
});
