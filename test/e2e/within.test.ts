import { TypeOrmModule } from '@nestjs/typeorm';
import { describe, expect, it } from 'vitest';
import { AuthError, AuthEvents } from '../../src';
import { EMAIL, PASSWORD, startApp, tally, times } from '../support/app';
import { ENGINE } from '../support/database';
import { Wallet, Wallets } from '../support/wallets';

async function start() {
  const site = await startApp(
    {},
    { imports: [TypeOrmModule.forFeature([Wallet])], providers: [Wallets], typeorm: { synchronize: true } },
  );
  return {
    ...site,
    within: (name, handler) => site.get(AuthEvents).within(name, handler),
    register: (email = EMAIL) => site.post('register', { email, password: PASSWORD }),
    wallets: () => site.dataSource.manager.find(Wallet, { relations: { owner: true }, order: { id: 'ASC' } }),
  };
}

describe('a handler within an event', () => {
  it("makes the host's row for each new user, also in parallel, and removes it with the user", async () => {
    const site = await start();
    await site.createUser();
    expect(tally(await times(12, (index) => site.register(`user${index % 4}@example.org`)))).toEqual({
      '201 register_success': 12,
    });
    expect(new Set((await site.wallets()).map(({ owner }) => owner.email)).size).toBe(5);
    expect((await (await site.login()).post('delete-account', { password: PASSWORD })).status).toBe(200);
    expect(await site.wallets()).toHaveLength(4);
  });

  it.each([
    ['an AuthError', () => Promise.reject(new AuthError('registration_refused')), '403 registration_refused'],
    ['the error of a lost race', () => Promise.reject(new AuthError('email_taken')), '409 email_taken'],
    ['any other error', () => Promise.reject(new Error('a bug in the host')), '503 system_error'],
    [
      'a failed query',
      (_, manager) => manager.insert(Wallet, { owner: { id: 99 }, credits: 'a value' }),
      '503 system_error',
    ],
    ['a commit of its own', (_, manager) => manager.query('COMMIT').catch(() => undefined), '503 system_error'],
  ])('undoes both sides, with their mail and events, by %s', async (_, handler, outcome) => {
    const site = await start();
    const stop = site.within('account.registered', handler);
    expect((await site.register()).outcome).toBe(outcome);
    const left = [
      await site.rows('users'),
      await site.wallets(),
      await site.rows('audit'),
      await site.mails(),
      site.events,
    ];
    expect(left.flat()).toEqual([]);
    expect(site.logs.join()).toMatch(outcome.startsWith('503') ? /Gatehouse/ : /^$/);
    expect(site.logs.join()).not.toContain('a value');
    stop();
    expect((await site.register()).status).toBe(201);
    expect(await site.mails()).toHaveLength(1);
  });

  it('can use save, repositories and a nested transaction, and sees the change', async () => {
    const site = await start();
    await site.createUser();
    site.within('login.succeeded', async ({ user, sessionId }, manager) => {
      const wallet = await manager.getRepository(Wallet).findOneByOrFail({ owner: { id: user.id } });
      const [session] = await manager.query('SELECT id FROM auth_sessions');
      expect(Number(session.id)).toBe(sessionId);
      await manager.save(Wallet, { ...wallet, credits: wallet.credits + 1 });
      const doomed = manager.transaction(async (inner) => {
        await inner.update(Wallet, wallet.id, { credits: 0 });
        throw new Error('only this part is undone');
      });
      await expect(doomed).rejects.toThrow('only this part');
    });
    await times(5, () => site.login());
    expect(await site.wallets()).toMatchObject([{ credits: 15 }]);
  });

  it('keeps a login from opening a session, or ending the last one', async () => {
    const site = await start();
    await site.createUser();
    const client = await site.login();
    site.within('login.succeeded', () => Promise.reject(new AuthError('login_refused')));
    expect([await site.tryLogin(), (await client.get('me')).status]).toEqual(['403 login_refused', 200]);
    expect(site.events.at(-1)).toMatchObject({ name: 'login.failed', reason: 'login_refused' });
  });

  // SQLite has one writer, and so no deadlocks.
  it.runIf(ENGINE !== 'sqlite')('is called again after a deadlock, and takes effect once', async () => {
    const site = await start();
    for (const email of ['a@example.org', 'b@example.org']) await site.createUser({ email });
    let calls = 0;
    let meet;
    const bothHoldOne = new Promise((resolve) => (meet = resolve));
    site.within('account.disabled', async ({ user }, manager) => {
      await manager.increment(Wallet, { id: user.id }, 'credits', 1);
      if (++calls === 2) meet();
      await bothHoldOne;
      await manager.increment(Wallet, { id: 3 - user.id }, 'credits', 1);
    });
    await times(2, (index) => site.accounts.disable(index + 1));
    expect([calls, (await site.wallets()).map(({ credits }) => credits)]).toEqual([3, [12, 12]]);
  });
});
