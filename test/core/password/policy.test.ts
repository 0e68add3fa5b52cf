import fc from 'fast-check';
import { afterAll, afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import english from '../../../i18n/en-GB.json';
import { passwordConfig } from '../../../src/core/password/functions';
import { PasswordPolicy } from '../../../src/core/password/password-policy';
import { StrengthScorer } from '../../../src/core/password/strength.scorer';
import { hex, startRangeServer } from './support';

const STRONG = 'tulip anvil meadow lantern';
const email = 'zorvath.quillembe@example.com';

function policyWith(options, warn = vi.fn()) {
  const policy = new PasswordPolicy(passwordConfig(options), ['Vrelkin Dazhmoor'], warn);
  onTestFinished(() => policy.close());
  return (password) => policy.check(password, { email });
}

afterEach(() => vi.restoreAllMocks());

describe('the default policy', () => {
  const policy = new PasswordPolicy(passwordConfig({ bannedWords: ['Xylqorbanthe'] }), ['Vrelkin Dazhmoor'], vi.fn());
  const check = (password) => policy.check(password, { email });
  afterAll(() => policy.close());

  it.each([
    ['x7#kQ2z', { code: 'password_short', params: { min: 8 } }],
    ['\u{1f511}'.repeat(7), { code: 'password_short', params: { min: 8 } }],
    ['e\u0301'.repeat(7), { code: 'password_short', params: { min: 8 } }],
    ['a'.repeat(257), { code: 'password_long', params: { max: 256 } }],
    ['a'.repeat(1_000_000), { code: 'password_long', params: { max: 256 } }],
    [`${STRONG}\0`, { code: 'password_notvalid' }],
    [`${STRONG}\udc00`, { code: 'password_notvalid' }],
    [12345678, { code: 'password_notvalid' }],
  ])('refuses a password for its form (%#)', async (password, refusal) => {
    expect(await check(password)).toEqual(refusal);
  });

  it.each([
    ['password', 'advice_common'],
    ['Password', 'advice_capitals'],
    ['dr@g0n88', 'advice_substitutions'],
    ['llabtoof', 'advice_reversed'],
    ['football!?', 'advice_similar_to_common'],
    ['parliament', 'advice_single_word'],
    ['kowalski', 'advice_names'],
    ['wertghjuio', 'advice_keyboard'],
    ['lmnopqrstu', 'advice_sequence'],
    ['14.07.1989', 'advice_dates'],
    ['p@ssw0rd'.repeat(32), 'advice_repeats'],
    [`${'a'.repeat(255)}b`, 'advice_repeats'],
    [email, 'advice_personal'],
    ['ZorvathQuillembe1', 'advice_personal'],
    ['vrelkindazhmoor', 'advice_personal'],
    ['xylq0rb@nthe!', 'advice_personal'],
  ])('finds weak password %# and says why', async (password, reason) => {
    const { code, advice } = await check(password);
    expect(code).toBe('password_weak');
    expect(advice).toContain(reason);
    expect(Object.keys(english)).toEqual(expect.arrayContaining(advice));
  });

  it("forgets one user's words before it scores for the next", async () => {
    expect(await check('ZorvathQuillembe1')).toBeDefined();
    expect(await policy.check('ZorvathQuillembe1', { email: 'ada@example.com' })).toBeUndefined();
  });

  it('accepts strong passwords up to the limit', async () => {
    const generated = [20, 64, 256].flatMap((length) =>
      fc.sample(fc.string({ minLength: length, maxLength: length }), { seed: 4, numRuns: 3, unbiased: true }),
    );
    const symbols = '4@8({[<3691!|70$5+%2'.repeat(13).slice(0, 256);
    const emoji = Array.from({ length: 256 }, (_, i) => String.fromCodePoint(0x1f300 + ((i * i) % 251))).join('');
    for (const password of [STRONG, `${STRONG} `.repeat(9), symbols, emoji, ...generated]) {
      expect(await check(password)).toBeUndefined();
    }
  });

  it('refuses a password that could not be scored in time', async () => {
    vi.spyOn(StrengthScorer.prototype, 'score').mockResolvedValue(undefined);
    expect(await check(STRONG)).toEqual({ code: 'password_weak', advice: ['advice_too_intricate'] });
  });
});

describe("the host's validator", () => {
  it.each([
    [true, undefined],
    [false, { code: 'password_weak' }],
    [1, { code: 'password_weak' }],
    ['Add a digit.', { code: 'password_weak', message: 'Add a digit.' }],
  ])('answering %j', async (verdict, refusal) => {
    const validator = vi.fn(async () => verdict);
    expect(await policyWith({ minScore: 0, validator })('password')).toEqual(refusal);
    expect(validator).toHaveBeenCalledWith('password', { email });
  });
});

describe('the breach check', () => {
  const checking = (breachCheck, warn) => policyWith({ minScore: 0, breachCheck }, warn);

  it('is off by default, and `true` means the public API', () => {
    expect(passwordConfig({}).breachCheck).toBe(false);
    expect(passwordConfig({ breachCheck: true }).breachCheck.url.href).toBe('https://api.pwnedpasswords.com/range/');
  });

  it('refuses a listed password, sending only five digits of its hash', async () => {
    const { url, requests } = await startRangeServer({ [STRONG]: 10 });
    expect(await checking({ url })(STRONG)).toEqual({ code: 'password_breached' });
    expect(requests).toMatchObject([
      {
        url: `/range/${hex('sha1', STRONG).slice(0, 5).toUpperCase()}`,
        headers: { 'add-padding': 'true', 'user-agent': 'nestjs-gatehouse' },
      },
    ]);
  });

  it('passes one that is absent or only padding', async () => {
    const { url } = await startRangeServer({ 'only padding': 0 });
    const check = checking({ url: url.slice(0, -1) });
    expect(await check(STRONG)).toBeUndefined();
    expect(await check('only padding')).toBeUndefined();
  });

  it('finds a password under another spelling of its accents', async () => {
    const { url } = await startRangeServer({ 'cre\u0300me fraiche': 1 });
    expect(await checking({ url })('cr\u00e8me fraiche')).toEqual({ code: 'password_breached' });
  });

  it.each([
    ['answered with status 429', (response) => response.writeHead(429).end()],
    ['answered with status 302', (response) => response.writeHead(302, { location: '/elsewhere' }).end()],
    ['sent something other than a list of hashes', (response) => response.end('<html>Sign in</html>')],
    ['sent an empty reply', (response) => response.end()],
    ['sent an empty reply', (response) => response.end('\ufeff \r\n')],
    ['sent something other than a list of hashes', (response) => response.end('[]')],
    ['sent something other than a list of hashes', (response) => response.end(`${'0'.repeat(27)}:3`)],
    ['sent something other than a list of hashes', (response) => response.end(`${'0'.repeat(35)}:3\r\n00A`)],
    ['sent too large a reply', (response) => response.end('0'.repeat(2 ** 21))],
    ['could not be reached', (response) => response.destroy()],
    ['did not answer within 50 ms', () => undefined, 50],
    ['did not answer within 50 ms', (response) => response.write('0'), 50],
  ])('is down when it %s', async (reason, answer, timeout) => {
    const api = await startRangeServer();
    api.answer = (_, response) => answer(response);
    await expect(checking({ url: api.url, timeout })(STRONG)).rejects.toThrow(`the breach check ${reason}`);

    const warn = vi.fn();
    expect(await checking({ url: api.url, timeout, whenDown: 'allow' }, warn)(STRONG)).toBeUndefined();
    expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringContaining(reason));
  });
});
