import { describe, expect, it } from 'vitest';
import { BlockService, CleanupService, PasswordService } from '../../src';
import { DAY, EMAIL, NEW_PASSWORD, PASSWORD, holdAfter, startApp, tally, times, travel } from '../support/app';

const [BOB, NOBODY] = ['bob@example.org', 'nobody@example.org'];
const [WRONG, TAKEN, REGISTERED] = ['401 email_password_incorrect', '409 username_taken', '201 register_success'];

async function start(options = {}) {
  const site = await startApp({ usernames: true, ...options });
  await site.createUser({ username: 'Ada' });
  const register = async (email, username, password = PASSWORD) =>
    (await site.post('register', { email, username, password })).outcome;
  const byName = (username, more = {}, ip?) => site.tryLogin({ email: undefined, username, ...more }, ip);
  return { ...site, register, byName };
}

const rename = (client, username) => client.send('PATCH', 'me', { username });

describe('a user name', () => {
  it('is chosen at registration, shown as it was typed, and logs in by any spelling, in either field', async () => {
    const site = await start();
    expect(await site.register(BOB, ' Jose\u0301.B ')).toBe(REGISTERED);
    await site.post('activate', { key: await site.lastKey('activation') });
    for (const typed of ['JOSÉ.b', 'ｊｏｓé．ｂ', '\ufeffjosé.b\u200b '])
      expect(await site.byName(typed)).toBe('200 logged_in');
    const client = await site.login({ email: 'josé.b' });
    expect((await client.get('me')).body.user).toMatchObject({ email: BOB, username: 'José.B' });
    expect((await client.get('/orders')).body.user.username).toBe('José.B');
    expect((await site.accounts.login({ username: 'ada', password: PASSWORD })).user.id).toBe(1);
    expect([await site.byName('jose.b'), await site.byName('ada', { password: NEW_PASSWORD })]).toEqual([WRONG, WRONG]);
    expect([await site.tryLogin(), await site.byName(EMAIL)]).toEqual(['200 logged_in', '200 logged_in']);
    expect((await site.post('register', { username: 'eve', password: PASSWORD })).body.errors).toMatchObject([
      { field: 'email' },
    ]);
    expect((await site.post('login', { password: PASSWORD })).outcome).toBe('400 request_invalid');
  });

  it('is chosen later, changed and cleared, which frees it', async () => {
    const site = await start();
    await site.createUser({ email: BOB });
    const [ada, bob] = [await site.login(), await site.login({ email: BOB })];
    expect((await bob.get('me')).body.user.username).toBeNull();
    expect((await rename(ada, 'ADA')).body.user.username).toBe('ADA');
    expect(site.events.at(-1)).toMatchObject({ name: 'account.updated', fields: ['username'] });
    expect((await rename(bob, 'Bob')).status).toBe(200);
    expect((await bob.send('PATCH', 'me', { username: 'ada', language: 'de' })).outcome).toBe(TAKEN);
    expect(await site.accounts.findById(2)).toMatchObject({ username: 'Bob', language: null });
    expect((await rename(ada, null)).body.user.username).toBeNull();
    expect((await rename(bob, 'ada')).status).toBe(200);
    expect((await site.accounts.list()).items.map(({ username }) => username)).toEqual([null, 'ada']);
    await site.accounts.forceDelete(2);
    expect((await rename(ada, 'ada')).status).toBe(200);
  });

  it('has one owner whatever its case or form, and two names that differ are two', async () => {
    const site = await start({ registration: { activation: false } });
    let count = 0;
    const take = (name) => site.register(`${count++}@example.org`, name);
    for (const [first, ...same] of [
      ['Straße', 'STRASSE'],
      ['Zoë', 'zoe\u0308'],
      ['Οδός', 'ΟΔΌΣ'],
      ['İpek', 'ıpek', 'IPEK'],
      ['ﬁn9', 'FIN９'],
    ]) {
      expect(await take(first), first).toBe(REGISTERED);
      for (const name of same) expect(await take(name), name).toBe(TAKEN);
    }
    for (const name of ['zoe', 'Οδος', '𠮷田さん', '𠮸田さん']) expect(await take(name), name).toBe(REGISTERED);
  });

  it('has one owner in parallel', async () => {
    const site = await start();
    const clients = await times(3, async (index) => {
      await site.createUser({ email: `u${index}@example.org` });
      return site.login({ email: `u${index}@example.org` });
    });
    const outcomes = await times(6, (index) =>
      index < 3 ? rename(clients[index], 'Grace') : site.register(`${index}@example.org`, 'GRACE'),
    );
    expect(tally(outcomes)[TAKEN]).toBe(5);
    expect(await site.rows('usernames')).toHaveLength(2);
    // A registration that lost has made no account.
    expect(await site.rows('users')).toHaveLength(outcomes.includes(REGISTERED) ? 5 : 4);
  });

  it('keeps to the options, which bind users and not the host', async () => {
    const site = await start({ usernames: { required: true, minLength: 2, maxLength: 5, reserved: ['Shop'] } });
    const refusal = async (username) =>
      (await site.post('register', { email: BOB, password: PASSWORD, username })).body.errors;
    const codes = [
      [undefined, 'field_required'],
      [' ', 'field_required'],
      [7, 'field_invalid'],
      ['b', 'username_short'],
      ['robert', 'username_long'],
      ['b@b', 'username_invalid'],
      ['s.HOP', 'username_reserved'],
      ['Root', 'username_reserved'],
    ];
    for (const [username, code] of codes) expect(await refusal(username)).toMatchObject([{ field: 'username', code }]);
    expect((await rename(await site.login(), '')).body.errors).toMatchObject([{ code: 'field_required' }]);

    await site.createUser({ email: BOB });
    const bob = await site.login({ email: BOB });
    expect((await rename(bob, '')).status).toBe(200);
    await site.accounts.update(2, { username: 'shop' });
    expect((await rename(bob, 'SHOP')).body.user.username).toBe('SHOP');
    await expect(site.accounts.update(1, { username: 'a b' })).rejects.toMatchObject({ code: 'username_invalid' });
  });
});

describe('a registration', () => {
  it('does not show by its name whether its address was free, now or when its key has expired', async () => {
    const site = await start();
    async function story(email, name) {
      const outcomes = [await site.register(email, name), await site.register(email, name)];
      outcomes.push(await site.register(`other.${email}`, name), await site.register(email, `${name}2`, NEW_PASSWORD));
      outcomes.push(await site.register(`other.${email}`, name), await site.register(`other.${email}`, `${name}2`));
      outcomes.push(await site.register(email, 'ada'));
      travel(2 * DAY);
      return [
        ...outcomes,
        await site.register(`other.${email}`, name),
        await site.register(`third.${email}`, `${name}2`),
      ];
    }
    const expected = [REGISTERED, REGISTERED, TAKEN, REGISTERED, TAKEN, TAKEN, TAKEN, REGISTERED, REGISTERED];
    expect(await story(NOBODY, 'free')).toEqual(expected);
    expect(await story(EMAIL, 'used')).toEqual(expected);
    expect((await site.accounts.findById(1)).username).toBe('Ada');
  });

  it('that is repeated renews its name, or takes another, also after its key has expired', async () => {
    const site = await start();
    const nameOf = async (email) => (await site.accounts.findByEmail(email)).username;
    for (const round of [1, 2]) {
      expect([await site.register(BOB, 'bobby'), await site.register(EMAIL, 'addy')], round).toEqual([
        REGISTERED,
        REGISTERED,
      ]);
      expect([await site.register(NOBODY, 'bobby'), await site.register(NOBODY, 'addy')], round).toEqual([
        TAKEN,
        TAKEN,
      ]);
      travel(2 * DAY);
      await site.get(CleanupService).deleteExpired();
      expect(await nameOf(BOB)).toBe('bobby');
    }
    await site.register(NOBODY, 'bobby');
    expect([await nameOf(BOB), await site.register(BOB, 'bobby')]).toEqual([null, TAKEN]);
    for (const name of ['robert', 'rob']) await site.register(BOB, name);
    expect([await nameOf(BOB), await site.register('eve@example.org', 'robert')]).toEqual(['rob', TAKEN]);
  });

  it('by a rival leaves the name of an account that the host made to its address', async () => {
    const site = await start();
    await site.createUser({ email: BOB, username: 'bobby', status: 'pending' });
    await site.register(BOB, 'rude', NEW_PASSWORD);
    expect(await site.register(NOBODY, 'bobby')).toBe(TAKEN);
    expect((await site.accounts.update(2, { username: 'bobby' })).username).toBe('bobby');
  });

  it('keeps its name for good once it is activated, and loses it to a rival for the address', async () => {
    const site = await start({ keys: { resendAfter: 0 } });
    await site.register(BOB, 'bob');
    await site.post('activate', { key: await site.lastKey('activation') });
    await site.register(NOBODY, 'rude');
    await site.register(NOBODY, 'polite', NEW_PASSWORD);
    expect((await site.accounts.findByEmail(NOBODY)).username).toBeNull();
    await site.post('reset-password', { key: await site.lastKey('choose-password'), password: NEW_PASSWORD });
    expect((await rename(await site.login({ email: NOBODY, password: NEW_PASSWORD }), 'polite')).status).toBe(200);
    travel(2 * DAY);
    expect((await site.get(CleanupService).deleteExpired()).usernames).toBe(1);
    for (const name of ['bob', 'polite']) expect(await site.register('eve@example.org', name)).toBe(TAKEN);
  });
});

describe('guesses by name and by address', () => {
  const LIMITS = { blocking: { accountAfter: 4 } };
  const guess = (site, email, count) =>
    times(count, (index) => site.tryLogin({ email, password: 'wrong' }, `198.51.100.${index}`));

  it('share one counter, which a reset or an operator clears and a known browser passes', async () => {
    const site = await start(LIMITS);
    const known = await site.login();
    const fill = () => Promise.all([guess(site, 'ADA', 2), guess(site, EMAIL, 2)]);
    await fill();
    expect([await site.tryLogin(), await site.byName('ada')]).toEqual([WRONG, WRONG]);
    await site.login({ email: 'ada' }, known);
    await site.get(BlockService).unblockAccount(EMAIL);
    expect(await site.byName('ada')).toBe('200 logged_in');
    await fill();
    await site.post('request-reset', { email: EMAIL });
    await site.post('reset-password', { key: await site.lastKey('reset'), password: NEW_PASSWORD });
    expect(await site.byName('ada', { password: NEW_PASSWORD })).toBe('200 logged_in');
  });

  it('do not wait for each other, which would show that they belong together', async () => {
    const site = await start(LIMITS);
    await guess(site, 'ada', 3);
    const held = holdAfter(site.get(PasswordService), 'verify');
    const last = guess(site, 'ada', 2);
    await held.reached;
    expect(await site.tryLogin()).toBe(WRONG);
    held.release();
    expect(tally(await last)).toEqual({ [WRONG]: 1, '429 user_blocked': 1 });
  });

  it('are answered alike whether or not the two belong together', async () => {
    const site = await start(LIMITS);
    await site.createUser({ email: BOB });
    await site.createUser({ email: 'eve@example.org', username: 'eve' });
    for (const [name, email] of [
      ['ada', EMAIL],
      ['eve', BOB],
      ['nobody', NOBODY],
    ]) {
      expect(tally(await guess(site, name, 5))).toEqual({ [WRONG]: 4, '429 user_blocked': 1 });
      expect(tally(await guess(site, email, 5))).toEqual({ [WRONG]: 4, '429 user_blocked': 1 });
    }
  });
});
