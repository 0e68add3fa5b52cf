import { describe, expect, it } from 'vitest';
import { BlockService, SessionService } from '../../../../src';
import { NEW_PASSWORD, PASSWORD, startApp } from '../../../support/app';
import { createDatabase } from '../../../support/database';
import { importing } from '../../cli/gatehouse';
import { HASH, PAST, attempt, keyOf, phpauthSite, range, request, session, tokenOf, user } from './phpauth-site';

export const asBrowser = async (site, token) =>
  (await site.browser().get('me', { cookie: `gatehouse_session=${token}` })).body.user?.id;

const nothing = { imported: 0, existing: 0, skipped: 0 };

/** What must hold from any engine to any engine. `to` is 'same' for one database on both sides. */
export function describeImport(from, to) {
  const targetFor = (source) => (to === 'same' ? source : createDatabase(to));

  describe(`import from ${from} to ${to}`, () => {
    it('moves a site over, and reports every row that it leaves out', async () => {
      const source = await phpauthSite(from, {
        columns: ['display_name varchar(80)', 'role varchar(20)'],
        users: [
          user(1, { display_name: 'Zoë', role: 'admin' }),
          user(2, { email: 'o&#039;neil@example.org' }),
          user(4, { email: 'Mixed.Case@Example.ORG' }),
          user(5, { email: null, password: null, isactive: 0 }),
          user(6, { isactive: 0 }),
          user(7, { email: 'user1@example.org' }),
          user(40),
        ],
        sessions: [
          session(1, 1, { device_id: 'a phone' }),
          session(2, 1, { expiredate: PAST }),
          session(3, 2, { key: 'another key' }),
          session(4, 7),
          session(5, 6),
          session(6, 30),
        ],
        requests: [request(1, 6, 'activation'), request(2, 4, 'reset'), request(3, 1, 'reset', { expire: PAST })],
        attempts: [...range(5).map((id) => attempt(id)), attempt(6, { expiredate: PAST })],
      });
      if (from === 'postgres') await source.query("SELECT setval('phpauth_users_id_seq', 40)");
      await source.query('DELETE FROM phpauth_users WHERE id = 40');
      const before = await source.query('SELECT * FROM phpauth_users');
      const target = await targetFor(source);

      const dry = await importing(source, target, '--profile', 'display_name', '--dry-run');
      await expect(target.query('SELECT * FROM auth_migrations')).rejects.toThrow(/auth_migrations/);
      const result = await importing(source, target, '--profile', 'display_name');
      expect(dry.json).toEqual({ ...result.json, dryRun: true });
      expect(result).toMatchObject({ code: 0, users: { imported: 4, existing: 0, skipped: 2 } });
      expect(result.left).toEqual([
        'attempts 6 expired',
        'keys 3 expired',
        'sessions 2 expired',
        'sessions 3 bad_checksum',
        'sessions 4 user_missing',
        'sessions 5 user_inactive',
        'sessions 6 user_missing',
        'users 5 blank',
        'users 7 duplicate 1',
      ]);
      expect(await source.query('SELECT * FROM phpauth_users')).toEqual(before);

      const site = await startApp({ session: { concurrent: true } }, { database: target });
      expect((await site.rows('users')).map((row) => row.password_hash)).toEqual(Array(4).fill(HASH));
      expect(await site.accounts.findById(1)).toMatchObject({
        profile: { display_name: 'Zoë' },
        metadata: { role: 'admin' },
      });
      expect(await site.get(SessionService).list(1)).toMatchObject([
        { expiresAt: new Date('2096-01-15T11:00:00Z'), remember: true, ip: '198.51.100.7', userAgent: 'Old Browser' },
      ]);
      const loggedIn = await Promise.all(range(6).map((id) => asBrowser(site, tokenOf(id))));
      expect(loggedIn).toEqual([1, ...Array(5).fill(undefined)]);
      expect(await site.get(BlockService).state('192.0.2.9')).toBe('verify');

      expect(await site.tryLogin({ email: 'user6@example.org' })).toBe('403 account_inactive');
      expect((await site.post('activate', { key: keyOf(1) })).outcome).toBe('200 account_activated');
      for (const name of ['user1', "o'neil", 'mixed.case', 'user6']) {
        expect(await site.tryLogin({ email: `${name}@example.org` })).toBe('200 logged_in');
      }
      const reset = await site.post('reset-password', { key: keyOf(2), password: NEW_PASSWORD });
      expect(reset.outcome).toBe('200 password_reset');
      expect((await site.createUser()).id).toBe(41);
    });

    it('brings nothing back, and overwrites nothing, on a second run', async () => {
      const source = await phpauthSite(from, {
        users: range(5).map((id) => user(id)),
        sessions: range(5).map((id) => session(id, id)),
        requests: [request(1, 3, 'reset')],
        attempts: [attempt(1)],
      });
      const target = await targetFor(source);
      await importing(source, target);
      const site = await startApp({ mail: { suppress: true } }, { database: target });
      await site.get(SessionService).logout(tokenOf(1));
      await site.accounts.forceDelete(2);
      await site.accounts.resetPassword({ key: keyOf(1), password: NEW_PASSWORD });
      await site.accounts.update(4, { email: 'moved@example.org' });
      await site.accounts.disable(5);
      await site.get(BlockService).unblock('192.0.2.9');
      await site.accounts.forceDelete((await site.createUser({ password: PASSWORD })).id);
      const state = () => Promise.all(['users', 'sessions', 'keys', 'attempts', 'imports'].map(site.rows));
      const before = await state();

      const again = await importing(source, target);
      expect(again).toMatchObject({ code: 0, left: ['users 2 deleted', 'users 4 changed'] });
      expect(again.sessions).toEqual({ ...nothing, existing: 5 });
      expect(await state()).toEqual(before);
      expect(JSON.stringify(await site.rows('imports'))).not.toMatch(/example|192\.0/);
      expect((await site.createUser()).id).toBe(7);
    });
  });
}

/** What depends on the source's engine alone. */
export function describeSource(engine) {
  const imported = async (source, ...flags) => {
    const target = await createDatabase('sqlite');
    const result = await importing(source, target, ...flags);
    return { ...result, rows: await target.query('SELECT * FROM auth_users ORDER BY id') };
  };

  describe(`a site on ${engine}`, () => {
    it('keeps the row that PHPAuth would log in, or else the lowest id', async () => {
      const pairs = [
        [{ email: 'Case@example.org' }, { email: 'case@example.org' }],
        [{ email: 'o&#039;neil@example.org' }, { email: "o'neil@example.org" }],
        [{ email: 'first@example.org', isactive: 0 }, { email: 'first@example.org' }],
        [{ email: 'A&amp;B@example.org' }, { email: 'a&amp;b@example.org' }],
      ];
      // The twins lie several batches apart.
      const users = [
        ...pairs.map(([first], index) => user(1 + index, first)),
        ...range(1500).map((id) => user(10 + id)),
        ...pairs.map(([, second], index) => user(2001 + index, second)),
      ];
      const result = await imported(await phpauthSite(engine, { users }));
      // MySQL's usual collation finds the first row in any case. The others find only the one in lower case.
      const byCase = engine === 'mysql' ? 'users 2001 duplicate 1' : 'users 1 duplicate 2001';
      const others = ['users 2 duplicate 2002', 'users 2003 duplicate 3', 'users 2004 duplicate 4'];
      expect(result.left).toEqual([byCase, ...others].sort());
      expect(result.rows).toHaveLength(1504);
    });

    it('keeps unusual columns whole', async () => {
      const quote = engine === 'mysql' ? '`' : '"';
      const source = await phpauthSite(engine, {
        columns: [
          `avatar ${engine === 'postgres' ? 'bytea' : 'blob'}`,
          ...['big bigint', 'small bigint', 'born date', 'note text', `${quote}what? now${quote} text`],
          `seen ${engine === 'postgres' ? 'timestamp' : 'datetime'}`,
        ],
        users: [
          user(1, {
            avatar: { sql: engine === 'postgres' ? "'\\x00ff10'" : "x'00ff10'" },
            big: 9007199254740993n,
            small: 12,
            born: '1950-03-26',
            seen: '2021-03-28 02:30:00',
            'what? now': "it's <b>",
          }),
        ],
      });
      expect(JSON.parse((await imported(source)).rows[0].metadata)).toEqual({
        avatar: 'AP8Q',
        big: '9007199254740993',
        small: 12,
        born: '1950-03-26',
        seen: '2021-03-28 02:30:00',
        note: null,
        'what? now': "it's <b>",
      });
    });
  });
}
