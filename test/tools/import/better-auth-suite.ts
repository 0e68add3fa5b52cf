import { betterAuth } from 'better-auth';
import { getMigrations } from 'better-auth/db/migration';
import { admin, anonymous, twoFactor, username } from 'better-auth/plugins';
import Sqlite from 'better-sqlite3';
import { createPool } from 'mysql2/promise';
import pg from 'pg';
import { expect, it } from 'vitest';
import { EMAIL, PASSWORD, startApp } from '../../support/app';
import { createDatabase } from '../../support/database';
import { moveIn } from './support';

const CONNECT = {
  sqlite: ({ options }) => new Sqlite(options.database),
  postgres: ({ url }) => new pg.Pool({ connectionString: url }).on('error', () => undefined),
  mysql: ({ url }) => createPool({ uri: url, timezone: 'Z' }),
};

/** Its tables and rows are written by Better Auth itself, and ours go into the same database. */
export const testBetterAuth = (engine) =>
  it(`brings over the tables that Better Auth wrote on ${engine}, and follows its changes`, async () => {
    const target = await createDatabase(engine);
    const database = CONNECT[engine](target);
    const options = {
      database,
      secret: 'a secret for tests: q7Zr2Lx9Vb4Nk8Tw1Yc6Hd3',
      baseURL: 'http://localhost',
      emailAndPassword: { enabled: true },
      plugins: [admin(), anonymous(), twoFactor(), username()],
      telemetry: { enabled: false },
      logger: { disabled: true },
    };
    try {
      await (await getMigrations(options)).runMigrations();
      const auth = betterAuth(options);
      const { internalAdapter: store, password } = await auth.$context;
      const signUp = async (email, more = {}) =>
        (await auth.api.signUpEmail({ body: { email, password: PASSWORD, name: 'Some Name', ...more } })).user;
      const ada = await signUp(EMAIL, { username: 'Ada_L' });
      const [banned, freed] = [await signUp('banned@example.org'), await signUp('freed@example.org')];
      const guest = (await auth.api.signInAnonymous()).user;
      await store.updateUser(ada.id, { emailVerified: true, role: 'admin,editor', twoFactorEnabled: true });
      await store.updateUser(banned.id, { banned: true, banExpires: new Date(Date.now() + 2 * 86_400_000) });
      await store.updateUser(freed.id, { banned: true, banExpires: new Date(Date.now() - 2 * 86_400_000) });
      for (const providerId of ['google', 'twitch'])
        await store.linkAccount({ userId: ada.id, providerId, accountId: '108' });

      const moved = await moveIn('better-auth', target.url, ['--profile', 'name'], target);
      expect(await moved.people()).toEqual({
        [ada.id]: 'ada active verified #admin #editor @Ada_L https://accounts.google.com/108',
        [banned.id]: 'banned disabled unverified #user',
        [freed.id]: 'freed active unverified #user',
      });
      expect([moved.left, moved.without]).toEqual([
        [`${guest.id} blank`],
        [`${ada.id} identity`, `${ada.id} second_factor`, `${banned.id} ban_end`].sort(),
      ]);
      const site = await startApp({ usernames: true, roles: { admin: [] } }, { database: target });
      expect(await site.tryLogin({ email: 'ada_l' })).toBe('200 logged_in');
      const user = await site.accounts.findByExternalId(ada.id);
      expect(user).toMatchObject({ roles: ['admin'], profile: { name: 'Some Name' } });
      expect(Math.abs(user.createdAt - ada.createdAt)).toBeLessThan(1000);

      await store.updatePassword(ada.id, await password.hash('another one'));
      await store.deleteUser(banned.id);
      const { changes, users } = await moveIn('better-auth', target.url, ['--sync'], target);
      expect([changes.map(({ change }) => change), users.existing]).toEqual([['deletion', 'password'], 2]);
      expect(await site.tryLogin({ password: 'another one' })).toBe('200 logged_in');
    } finally {
      await (database.end ?? database.close).call(database);
    }
  });
