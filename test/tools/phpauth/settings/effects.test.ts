import session from 'express-session';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { DAY, EMAIL, MINUTE, PASSWORD, travel } from '../../../support/app';
import { startSmtp } from '../../../support/smtp';
import { startWith } from './support';

const credentials = { email: EMAIL, password: PASSWORD };
const register = async (site, fields = {}) => (await site.post('register', { ...credentials, ...fields })).outcome;
const statusOf = async (client) => (await client.get('/orders')).status;

async function withUser(...parts) {
  const site = await startWith(...parts);
  await site.createUser();
  return site;
}

/** The activation mail of a new user, and the reset mail of an old one. */
async function bothMails(values) {
  const site = await withUser(values);
  await register(site, { email: 'new@example.org' });
  await site.post('request-reset', { email: EMAIL });
  return [(await site.mails('activation'))[0], (await site.mails('reset'))[0]];
}

describe('site settings', () => {
  const pages = {
    site_url: 'https://forum.example/club/',
    site_activation_page: 'go',
    site_password_reset_page: '/new',
  };

  it('name the sender, and add the key to each link or print it', async () => {
    const [activation, reset] = await bothMails({ ...pages, site_activation_page_append_code: '1' });
    expect(activation).toMatchObject({ from: 'robot@forum.example', subject: 'Activate your account at Forum' });
    expect(activation.link).toBe(`https://forum.example/club/go/${activation.key}`);
    expect(reset.link).toBe('https://forum.example/club/new');
    expect(reset.text).toContain(`enter this one: ${reset.key}`);
  });

  it("take PHPAuth's page names when only the way of linking is given", async () => {
    const values = { site_activation_page_append_code: '0', site_password_reset_page_append_code: '1' };
    const [activation, reset] = await bothMails(values);
    expect([activation.link, reset.link]).toEqual([
      'https://forum.example/activate',
      `https://forum.example/reset/${reset.key}`,
    ]);
    expect(activation.html).toContain(activation.key);
  });

  it('write times in their format and zone', async () => {
    travel(Date.parse('2031-07-01T22:00Z') - Date.now());
    const [activation] = await bothMails({ site_timezone: 'Europe/Paris', custom_datetime_format: 'jS M Y, G\\hi T' });
    expect(activation.text).toContain('until 2nd Jul 2031, 0h10 CEST.');
  });

  it('choose the language', async () => {
    const site = await startWith({ site_language: 'de_DE' });
    expect((await site.browser().get('me')).headers.get('content-language')).toBe('de-DE');
  });
});

describe('cookie and session settings', () => {
  it('shape the cookie', async () => {
    const place = { cookie_name: 'authID', cookie_path: '/club', cookie_domain: '.forum.example' };
    const site = await withUser({ ...place, cookie_samesite: 'Lax', cookie_secure: '0', cookie_http: '0' });
    const [, ...attributes] = (await site.post('login', credentials)).setCookie('authID').split('; ');
    expect(attributes.sort()).toEqual(['Domain=.forum.example', 'Path=/club', 'SameSite=Lax']);
  });

  it('time sessions and their renewal', async () => {
    travel(0);
    const values = { cookie_forget: '+1 hour', cookie_renew: '+10 minutes', cookie_remember: '+400 days' };
    const site = await withUser({ ...values, allow_concurrent_sessions: '1' });
    const [idle, busy, remembered] = [await site.login(), await site.login(), await site.login({ remember: true })];
    travel(49 * MINUTE);
    expect(await statusOf(idle)).toBe(200);
    travel(2 * MINUTE);
    expect(await statusOf(busy)).toBe(200);
    travel(10 * MINUTE);
    expect([await statusOf(idle), await statusOf(busy)]).toEqual([401, 200]);
    travel(399 * DAY);
    expect(await statusOf(remembered)).toBe(200);
    travel(DAY);
    expect(await statusOf(remembered)).toBe(401);
  });

  it('end other sessions at a login', async () => {
    const site = await withUser({ allow_concurrent_sessions: '0' });
    const [first, second] = [await site.login(), await site.login()];
    expect([await statusOf(first), await statusOf(second)]).toEqual([401, 200]);
  });

  it("keep the token in the host's session", async () => {
    const setup = (app) => app.use(session({ name: 'sid', secret: 's', resave: false, saveUninitialized: false }));
    const client = await (await withUser({ uses_session: '1' }, {}, { setup, platform: 'express' })).login();
    expect(client.cookies.has('phpauth_session_cookie')).toBe(false);
    expect(await statusOf(client)).toBe(200);
  });
});

describe('checks', () => {
  it('apply to passwords', async () => {
    const site = await startWith({ bcrypt_cost: '5', password_min_score: '1', verify_password_min_length: '5' });
    expect(await register(site, { password: 'x7#q' })).toBe('400 password_short');
    expect(await register(site, { password: 'password' })).toBe('400 password_weak');
    expect(await register(site, { password: 'x7#qZ' })).toBe('201 register_success');
    expect(JSON.stringify(await site.rows('users'))).toMatch(/\$2[by]\$05\$/);
  });

  it.each([
    [{ verify_email_min_length: '16' }, EMAIL, '400 email_short'],
    [{ verify_email_max_length: '14' }, EMAIL, '400 email_long'],
    [{ verify_email_valid: '1' }, 'ada@intranet', '400 email_invalid'],
    [{ verify_email_valid: '0' }, 'ada@intranet', '201 register_success'],
    [{ verify_email_use_banlist: '1' }, 'ada@mailinator.com', '400 email_banned'],
    [{ verify_email_use_banlist: '0' }, 'ada@mailinator.com', '201 register_success'],
  ])('apply to addresses: %j', async (values, email, outcome) => {
    expect(await register(await startWith(values), { email })).toBe(outcome);
  });
});

describe('mail settings', () => {
  it('suppress mail, so that the caller gets each key and its expiry', async () => {
    travel(0);
    const suppress = { emailmessage_suppress_activation: '1', emailmessage_suppress_reset: '1' };
    const site = await withUser({ ...suppress, request_key_expiration: '+2 hours' });
    const delivery = { key: expect.any(String), expiresAt: new Date(Date.now() + 120 * MINUTE) };
    expect(await site.accounts.register({ ...credentials, email: 'new@example.org' })).toMatchObject(delivery);
    expect(await site.accounts.requestReset(EMAIL)).toMatchObject(delivery);
    expect(await site.mails()).toEqual([]);
  });

  async function sendThrough(serverOptions, values) {
    const { port, received } = await startSmtp(serverOptions);
    const site = await startWith({ smtp: '1', smtp_host: '127.0.0.1', smtp_port: port, ...values }, { mail: {} });
    await register(site);
    await site.mails();
    return { received, log: site.logs.join('\n') };
  }

  const plain = { disabledCommands: ['STARTTLS'], allowInsecureAuth: true };
  const login = { smtp_username: 'robot', smtp_password: 'p@ss:w/rd' };
  const onAuth = ({ username, password }, _, done) => done(null, { user: `${username} ${password}` });

  it('log in to the SMTP server, send UTF-8, and log its answer', async () => {
    const values = { ...login, smtp_auth: '1', smtp_debug: '2', site_name: 'Café' };
    const { received, log } = await sendThrough({ ...plain, onAuth }, values);
    expect(received).toMatchObject([{ user: 'robot p@ss:w/rd', subject: 'Activate your account at Café' }]);
    expect(log).toContain('is sent. 250');
    expect(log).not.toContain(login.smtp_password);
  });

  it('do not log in without smtp_auth', async () => {
    const { received, log } = await sendThrough({ ...plain, onAuth }, { ...login, smtp_auth: '0' });
    expect([received.length, Boolean(received[0].user), log]).toEqual([1, false, '']);
  });

  it('send nothing in the clear with tls', async () => {
    const { received, log } = await sendThrough(plain, { smtp_security: 'tls' });
    expect([received, log]).toEqual([[], expect.stringContaining('STARTTLS')]);
  });

  it.each(['tls', 'ssl'])('encrypt with %s', async (security) => {
    // The test server's certificate is self-signed.
    vi.stubEnv('NODE_TLS_REJECT_UNAUTHORIZED', '0');
    onTestFinished(() => void vi.unstubAllEnvs());
    const { received } = await sendThrough({ secure: security === 'ssl' }, { smtp_security: security });
    expect(received).toMatchObject([{ secure: true }]);
  });
});

it('asks for a reCAPTCHA, then blocks, then forgets, as the blocking settings say', async () => {
  const provider = createServer(async (request, response) => {
    const form = new URLSearchParams(await text(request));
    response.end(JSON.stringify({ success: form.get('secret') === 'private' && form.get('response') === 'solved' }));
  });
  await once(provider.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void provider.close());
  const recaptcha = { recaptcha_enabled: '1', recaptcha_site_key: 'public', recaptcha_secret_key: 'private' };
  const site = await withUser(
    { ...recaptcha, attempts_before_verify: '1', attempts_before_ban: '2', attack_mitigation_time: '+5 minutes' },
    { captcha: { verifyUrl: `http://127.0.0.1:${provider.address().port}` } },
  );
  travel(0);
  expect(await site.tryLogin({ password: 'wrong' })).toBe('401 email_password_incorrect');
  expect((await site.browser().get('status')).body).toMatchObject({ block: 'verify', captcha: { siteKey: 'public' } });
  expect(await site.tryLogin({ captcha: 'guess' })).toBe('403 user_verify_failed');
  expect(await site.tryLogin({ password: 'wrong', captcha: 'solved' })).toBe('401 email_password_incorrect');
  expect(await site.tryLogin({ captcha: 'solved' })).toBe('429 user_blocked');
  travel(5 * MINUTE + 1);
  expect(await site.tryLogin()).toBe('200 logged_in');
});
