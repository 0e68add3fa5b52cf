import { describe, expect, it } from 'vitest';
import { User } from '../../src';
import { EMAIL, NEW_PASSWORD, PASSWORD } from '../support/app';
import { startOwnLogin } from '../support/own-login';

const verified = async (site, id = 1) => (await site.accounts.findById(id)).emailVerified;
const claims = (site) => site.events.filter(({ name }) => name === 'account.claimed');

async function reset(site, client = site.browser()) {
  await site.post('request-reset', { email: EMAIL });
  const reply = await client.post('reset-password', { key: await site.lastKey('reset'), password: NEW_PASSWORD });
  expect(reply.outcome).toBe('200 password_reset');
}

/** Somebody has registered the address without proving it, and is logged in. */
async function startUnproved() {
  const site = await startOwnLogin({ registration: { activation: false }, session: { concurrent: true } });
  await site.post('register', { email: EMAIL, password: PASSWORD });
  return { ...site, first: await site.login() };
}

describe('emailVerified', () => {
  it('is false from registration until activation, which keeps the password', async () => {
    const site = await startOwnLogin();
    await site.post('register', { email: EMAIL, password: PASSWORD });
    expect(await verified(site)).toBe(false);
    await site.post('activate', { key: await site.lastKey('activation') });
    const client = await site.login();
    expect((await client.get('/orders')).body.user.emailVerified).toBe(true);
    expect((await client.get('me')).text).not.toContain('emailVerified');
  });

  it('is what the host says, and is read alike by TypeORM', async () => {
    const site = await startOwnLogin();
    const given = [undefined, null, true, false, 'true'];
    for (const [index, emailVerified] of given.entries())
      await site.createUser({ email: `${index}@example.org`, emailVerified });
    const read = await site.dataSource.manager.find(User, { order: { id: 'ASC' } });
    expect(read.map(({ emailVerified }) => emailVerified)).toEqual([null, null, true, false, true]);
    expect((await site.accounts.update(1, { emailVerified: true })).emailVerified).toBe(true);
    expect(site.events.at(-1)).toMatchObject({ name: 'account.updated', fields: ['emailVerified'] });
    await expect(site.accounts.update(1, { emailVerified: 'maybe' })).rejects.toMatchObject({
      errors: [{ field: 'emailVerified' }],
    });
  });

  it('does not follow an account to an address that an operator gives it', async () => {
    const site = await startOwnLogin();
    await site.createUser({ emailVerified: true });
    const move = async (email, more = {}) => (await site.accounts.update(1, { email, ...more }), verified(site));
    expect(await move(EMAIL)).toBe(true);
    expect(await move('a@example.org')).toBeNull();
    expect(await move('b@example.org', { emailVerified: false })).toBe(false);
    expect(await move('c@example.org')).toBe(false);
    expect(await move('d@example.org', { emailVerified: true })).toBe(true);
  });

  it('cannot be set by a request', async () => {
    const site = await startUnproved();
    expect((await site.first.send('PATCH', 'me', { emailVerified: true })).outcome).toBe('400 request_invalid');
    const body = { email: 'bob@example.org', password: PASSWORD, emailVerified: true };
    expect((await site.post('register', body)).outcome).toBe('400 request_invalid');
    await site.accounts.register(body);
    expect([await verified(site), await verified(site, 2)]).toEqual([false, false]);
  });
});

describe('the first proof of a mailbox', () => {
  it('removes the password, the sessions and the keys that were made before it, once', async () => {
    const site = await startUnproved();
    await site.first.post('change-email', { email: 'impostor@example.org', password: PASSWORD });
    const key = await site.lastKey('confirm-email');
    const owner = site.browser();
    await site.sso(owner, { provedEmail: ' ADA@example.org' });

    expect([(await site.first.get('me')).status, await site.tryLogin()]).toEqual([401, '401 email_password_incorrect']);
    expect((await site.post('confirm-email', { key })).outcome).toBe('400 emailkey_incorrect');
    expect((await owner.post('change-password', { newPassword: NEW_PASSWORD })).status).toBe(200);
    await site.sso(site.browser(), { provedEmail: EMAIL });
    await site.login({ password: NEW_PASSWORD });
    expect([await verified(site), (await owner.get('me')).status, claims(site).length]).toEqual([true, 200, 1]);
  });

  it('removes nothing if the prover is logged in to that account, but does if to another', async () => {
    const site = await startUnproved();
    await site.sso(site.first, { provedEmail: EMAIL });
    await site.login();
    expect([await verified(site), claims(site)]).toEqual([true, []]);

    const bob = { email: 'bob@example.org', password: PASSWORD };
    await site.post('register', bob);
    await site.sso(site.first, { id: 2, provedEmail: bob.email });
    expect(await site.tryLogin(bob)).toBe('401 email_password_incorrect');
  });

  it('is not a login that proves another address, or none', async () => {
    const site = await startUnproved();
    for (const provedEmail of ['bob@example.org', undefined, '', true]) await site.sso(site.browser(), { provedEmail });
    await site.login();
    expect(await verified(site)).toBe(false);
  });

  it('neither removes nor skips a second factor', async () => {
    const site = await startUnproved();
    const { code } = await site.enrol(PASSWORD);
    const waiting = (await site.post('login', { email: EMAIL, password: PASSWORD })).body.challenge;
    const { body } = await site.sso(site.browser(), { provedEmail: EMAIL });
    expect([body.code, await site.rows('sessions')]).toEqual(['two_factor_required', []]);
    const answer = async (challenge) => (await site.post('two-factor/login', { challenge, code: code() })).outcome;
    expect([await answer(waiting), await answer(body.challenge)]).toEqual(['401 two_factor_expired', '200 logged_in']);
  });

  it('leaves alone an account of which nothing was known', async () => {
    const site = await startOwnLogin({ session: { concurrent: true } });
    await site.createUser();
    const client = await site.login();
    await site.sso(site.browser(), { provedEmail: EMAIL });
    await site.login();
    expect([await verified(site), (await client.get('me')).status, claims(site)]).toEqual([true, 200, []]);
  });

  it.each([
    ['an outsider', 1],
    ['its user', 0],
  ])('can be a reset by %s', async (who, claimed) => {
    const site = await startUnproved();
    await reset(site, who === 'its user' ? site.first : undefined);
    expect([await verified(site), (await site.first.get('me')).status]).toEqual([true, 401]);
    expect([claims(site).length, (await site.mails('password-changed')).length]).toEqual([claimed, 1]);
    await site.login({ password: NEW_PASSWORD });
  });

  it('can be the key of a new address, but only from a session of that account', async () => {
    const site = await startUnproved();
    async function move(email, confirmer) {
      await site.first.post('change-email', { email, password: PASSWORD });
      const reply = await confirmer.post('confirm-email', { key: await site.lastKey('confirm-email') });
      expect([reply.outcome, await site.tryLogin({ email })]).toEqual(['200 email_changed', '200 logged_in']);
      return verified(site);
    }
    expect(await move('a@example.org', site.browser())).toBe(false);
    expect(await move('b@example.org', site.first)).toBe(true);
    expect(await move('c@example.org', site.browser())).toBe(true);
  });
});
