import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { DEFAULTS } from '../../../../src/tools/phpauth/settings/setting-names';
import { withSettings } from '../../../../src/tools/phpauth/settings/with-settings';
import { checkOptions } from '../../../../src/wiring/options';
import { SITE } from '../../../support/app';
import { startApp } from '../../../support/app';
import { BASICS, load, loadFrom, problemsOf } from './support';

const SAMPLE_KEYS = ['fghuior.)/!/jdUkd8s2!7HVHG7777ghg', 'fghuior.)/%dgdhjUyhdbv7867HVHG7777ghg'];
const SMTP = { smtp: '1', smtp_host: 'mail.example' };
const RECAPTCHA = { recaptcha_enabled: '1', recaptcha_site_key: 'public', recaptcha_secret_key: 'hunter2' };

describe('explicit options', () => {
  it('are answered untouched without settings', async () => {
    const options = { site: SITE };
    expect(await withSettings(options, undefined, undefined)).toBe(options);
  });

  it('win field by field, with false and 0 too, and are not changed', async () => {
    const cookie = Object.freeze({ httpOnly: false });
    const values = { cookie_http: '1', cookie_name: 'authID', attempts_before_verify: '3' };
    const config = await load(values, { cookie, blocking: { verifyAfter: 0 } });
    expect(config).toMatchObject({ cookie: { httpOnly: false, name: 'authID' }, blocking: { verifyAfter: 0 } });
  });

  it('leave the setting in force when they are undefined or null', async () => {
    const options = { site: { key: undefined, name: null }, cookie: undefined, mail: { send: undefined } };
    const config = await load({ cookie_name: 'authID' }, options);
    expect(config).toMatchObject({ site: { key: BASICS.site_key, name: 'Forum' }, cookie: { name: 'authID' } });
  });

  it('are read as text from the environment, where empty is not given, but for a secret', async () => {
    const options = { site: { name: '' }, mail: { suppress: 'true' }, password: { cost: '5' } };
    expect(await load({}, options)).toMatchObject({
      site: { name: 'Forum' },
      mail: { suppress: true },
      password: { cost: 5 },
    });
    expect(await problemsOf(load({}, { site: { key: '' } }))).toEqual([expect.stringMatching(/^site\.key: /)]);
  });

  it('make a bad setting harmless', async () => {
    const values = { bcrypt_cost: 'high', smtp: '1', smtp_port: 'x', emailmessage_suppress_reset: '?' };
    const config = await load(values, { password: { cost: 5 }, mail: { transport: 'console', suppress: false } });
    expect(config).toMatchObject({ password: { cost: 5 }, mail: { transport: 'console', suppress: false } });
  });

  it('replace SMTP as a whole', async () => {
    const send = () => {};
    expect((await load(SMTP, { mail: { send } })).mail).toMatchObject({ send, transport: undefined });
    expect((await load(SMTP, { mail: { transport: { host: 'other' } } })).mail.transport).toEqual({ host: 'other' });
  });

  it('suppress one kind of mail and leave the other to its setting', async () => {
    const values = { emailmessage_suppress_activation: '1', emailmessage_suppress_reset: '1' };
    const { mail } = await load(values, { mail: { suppress: { reset: false } } });
    expect(mail.suppress).toEqual({ activation: true, reset: false });
  });

  it("keep reCAPTCHA's keys from another captcha, and complete a reCAPTCHA", async () => {
    const captchaOf = async (captcha, values = RECAPTCHA) => (await load(values, { captcha })).captcha;
    expect(await captchaOf({ verify: () => true })).toMatchObject({ provider: undefined, secretKey: undefined });
    expect(await problemsOf(captchaOf({ provider: 'turnstile' }))).toEqual([expect.stringContaining('needs')]);
    const completed = { provider: 'recaptcha', siteKey: 'public', secretKey: 'new' };
    expect(await captchaOf({ secretKey: 'new' })).toMatchObject(completed);
    const off = { ...RECAPTCHA, recaptcha_enabled: '0' };
    expect(await captchaOf({ provider: 'recaptcha', secretKey: 'new' }, off)).toMatchObject(completed);
    expect(await captchaOf(undefined, off)).toBeUndefined();
  });

  it('move the pages along with site.url', async () => {
    const { site } = await load({ site_activation_page: 'go' }, { site: { url: 'https://new.example/app/' } });
    expect(site.activationPage).toBe('https://new.example/app/go');
  });

  it('are still checked, in the same error', async () => {
    const problems = await problemsOf(load({ site_url: 'forum', smtp: '1' }, { cookie: 'x', sesion: {} }));
    expect(problems.map((problem) => problem.split(/[ :]/)[0])).toEqual(['site_url', 'smtp_host', 'sesion', 'cookie']);
  });
});

describe('a missing row', () => {
  it("is PHPAuth's default, but for the pages and the least password length", async () => {
    const config = await loadFrom({ source: 'object', values: {} }, { site: SITE });
    expect(config).toMatchObject({
      site: { activationPage: undefined, resetPage: undefined, timezone: 'UTC' },
      cookie: { name: 'phpauth_session_cookie', secure: true, httpOnly: true, sameSite: 'strict' },
      session: { renewWithin: { milliseconds: 300_000 }, concurrent: false, store: 'cookie' },
      keys: { activationLifetime: { milliseconds: 600_000 }, resetLifetime: { milliseconds: 600_000 } },
      password: { minLength: 8, minScore: 3, cost: 10 },
      mail: { transport: 'sendmail', showKey: false },
      warnings: [],
    });
    const own = checkOptions({ site: SITE, mail: { transport: 'sendmail' } });
    expect([config.blocking, config.email]).toEqual([own.blocking, own.email]);
  });

  it('keeps the cookie secure on an http site, and says so', async () => {
    const { cookie, warnings } = await load({ site_url: 'http://forum.example' });
    expect(cookie.secure).toBe(true);
    expect(warnings).toEqual([expect.stringContaining('cookie_secure (missing from settings.values, so "1"): ')]);
  });

  it('is what an empty number, duration or text counts as', async () => {
    const config = await load({ password_min_score: '', cookie_forget: null, cookie_name: ' ', cookie_domain: '0' });
    expect(config).toMatchObject({
      password: { minScore: 3 },
      session: { lifetime: { milliseconds: 1_800_000 } },
      cookie: { name: 'phpauth_session_cookie', domain: undefined },
    });
  });
});

describe('values', () => {
  it.each([
    ...['0', '', ' 0 ', null, false, 0].map((value) => [value, false]),
    ...['1', '2', 'On', 'true', true, 1].map((value) => [value, true]),
  ])('%j as a flag is %s', async (value, on) => {
    expect(await load({ cookie_http: value })).toMatchObject({ cookie: { httpOnly: on }, warnings: [] });
  });

  it("warn when they say 'false', which PHP took as on", async () => {
    const { cookie, warnings } = await load({ cookie_http: 'false' });
    expect([cookie.httpOnly, ...warnings]).toEqual([false, expect.stringContaining('is read as off')]);
  });

  it('may have stray spaces and another case, but secrets are kept exactly', async () => {
    const smtp = { ...SMTP, smtp_security: 'SSL ', smtp_auth: 1, smtp_username: ' me ', smtp_password: ' 0 ' };
    const config = await load({ ' Cookie_SameSite ': ' LAX ', attempts_before_ban: ' 12 ', ...smtp });
    expect(config).toMatchObject({ cookie: { sameSite: 'lax' }, blocking: { banAfter: 12 }, warnings: [] });
    expect(config.mail.transport).toMatchObject({ secure: true, port: 465, auth: { user: 'me', pass: ' 0 ' } });
  });

  it('may go past what can occur', async () => {
    const config = await load({ verify_email_max_length: '255', verify_password_min_length: '0' });
    expect([config.email.maxLength, config.password.minLength]).toEqual([254, 1]);
  });

  it.each([
    ['ssl://mail.example:466', { host: 'mail.example', port: 466, secure: true }],
    ['tls://[::1]', { host: '::1', port: 25, secure: false, requireTLS: true }],
    ['one.example; two.example', { host: 'one.example', secure: false, requireTLS: false }],
  ])('take smtp_host = %s, as PHPMailer does', async (host, transport) => {
    const { mail, warnings } = await load({ ...SMTP, smtp_host: host });
    expect(mail.transport).toMatchObject(transport);
    expect(warnings).toHaveLength(host.includes(';') ? 1 : 0);
  });

  it.each(['attempt_before_ban', 'attempt_before_block'])(
    'are taken from %s, unless the real name is there',
    async (name) => {
      expect((await load({ [name]: '12' })).blocking.banAfter).toBe(12);
      for (const both of [
        { attempts_before_ban: '7', [name]: '12' },
        { [name]: '12', attempts_before_ban: '7' },
      ]) {
        const { blocking, warnings } = await load(both);
        expect([blocking.banAfter, ...warnings]).toEqual([7, expect.stringContaining('a second value')]);
      }
    },
  );
});

describe('warnings', () => {
  it('name an unknown setting and never its value', async () => {
    expect((await load({ smtp_pasword: 'hunter2', constructor: 'x' })).warnings).toEqual([
      '"smtp_pasword" in settings.values is not a known setting, so it is ignored. Did you mean smtp_password?',
      '"constructor" in settings.values is not a known setting, so it is ignored.',
    ]);
  });

  it('say that mail is always UTF-8', async () => {
    expect((await load({ mail_charset: 'utf8' })).warnings).toEqual([]);
    expect((await load({ mail_charset: 'ISO-8859-1' })).warnings).toEqual([expect.stringContaining('always UTF-8')]);
  });
});

describe('a bad value', () => {
  it.each([
    ['site_url', 'forum.example'],
    ['site_url', ''],
    ['site_email', 'robot'],
    ['site_timezone', 'Europe/Atlantis'],
    ['site_language', 'ko_KR'],
    ['site_activation_page_append_code', 'maybe'],
    ['cookie_name', 'a b'],
    ['cookie_samesite', 'Sometimes'],
    ['cookie_secure', 'maybe'],
    ['cookie_remember', '-1 month'],
    ['cookie_forget', '+0 minutes'],
    ['cookie_renew', '5 minutes ago'],
    ['request_key_expiration', '+30 mintues'],
    ['attack_mitigation_time', '1800'],
    ['bcrypt_cost', '10x'],
    ['password_min_score', '5'],
    ['attempt_before_ban', '0'],
    ['recaptcha_enabled', 'maybe'],
    ['translation_source', 'xml'],
    ['smtp_host', 'two words', SMTP],
    ['smtp_port', '70000', SMTP],
    ['smtp_security', 'tsl', SMTP],
    ['verify_email_min_length', '101'],
    ['cookie_samesite', 'None', { cookie_secure: '0' }],
    ['cookie_name', '__Secure-id', { cookie_secure: '0' }],
    ['cookie_name', '__Host-id', { cookie_path: '/forum' }],
  ])('in %s (%s) is named once, with its source', async (name, value, others?) => {
    const problems = await problemsOf(load({ ...others, [name]: value }));
    expect(problems).toEqual([expect.stringContaining(`${name} = "${value}" in settings.values`)]);
  });

  it.each([
    [{ site_key: 'hunter2' }, 'site_key in settings.values: must be a secret of 32'],
    [{ ...SMTP, smtp_host: 'smtp://me:hunter2@mail.example' }, 'smtp_host = "…@mail.example" in'],
    [
      { ...SMTP, smtp_auth: '1', smtp_password: 'hunter2' },
      'smtp_username (missing from settings.values): is required',
    ],
    [{ ...RECAPTCHA, recaptcha_site_key: '' }, 'recaptcha_site_key = "" in settings.values: is required'],
  ])('never shows a secret (%#)', async (values, expected) => {
    const problems = await problemsOf(load(values));
    expect(problems).toEqual([expect.stringContaining(expected)]);
    expect(problems[0]).not.toContain('hunter2');
  });

  it('is a page without the key when mail.showKey is off', async () => {
    const problems = await problemsOf(load({ site_activation_page: 'go' }, { mail: { showKey: false } }));
    expect(problems).toEqual([expect.stringMatching(/^site_activation_page_append_code .*needs mail.showKey/)]);
  });

  it.each(SAMPLE_KEYS)('is a sample site_key, unless site.key replaces it (%#)', async (key) => {
    expect(await problemsOf(load({ site_key: key }))).toEqual([expect.stringMatching(/^site_key in .*sample key/)]);
    expect(await problemsOf(load({}, { site: { key } }))).toEqual([expect.stringMatching(/^site\.key: .*sample key/)]);
    expect((await load({ site_key: key }, { site: { key: SITE.key } })).site.key).toBe(SITE.key);
  });
});

it.each([
  [{ source: 'xml' }, "settings.source: must be one of 'sql', 'ini', 'object'"],
  [{ source: 'ini' }, "settings: source 'ini' needs settings.path"],
  [{ source: 'sql', path: 'a.ini' }, "settings: source 'sql' takes settings.table, not settings.path"],
  [{ source: 'object', values: new Map() }, 'settings.values: must be an object'],
  ['sql', 'settings: must be an object'],
])('refuses settings: %j', async (settings, problem) => {
  expect(await problemsOf(loadFrom(settings))).toEqual([expect.stringContaining(problem)]);
});

it('has every setting in the docs', () => {
  const docs = readFileSync(new URL('../../../../docs/phpauth.md', import.meta.url), 'utf8');
  expect(Object.keys(DEFAULTS).filter((name) => !docs.includes(`\`${name}\``))).toEqual([]);
});

it('takes a cost as chosen only if a setting gives one, so that a missing row weakens no hash', async () => {
  const passwordOf = async (bcrypt_cost) => (await load({ bcrypt_cost })).password;
  expect(await passwordOf(undefined)).toMatchObject({ cost: 10, chosenByHost: false });
  expect(await passwordOf('10')).toMatchObject({ cost: 10, chosenByHost: true });
});

it('takes empty text for no settings', async () => {
  expect((await startApp({ settings: '' })).logs).toEqual([]);
});
