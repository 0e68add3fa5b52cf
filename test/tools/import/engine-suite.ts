import { describe, expect, it, vi } from 'vitest';
import { Batch } from '../../../src/tools/import/engine/batch';
import { EMAIL, NEW_PASSWORD, PASSWORD, startApp } from '../../support/app';
import { createDatabase } from '../../support/database';
import { HASH, jsonl, moveIn } from './support';

const person = (id, more = {}) => ({ id, email: `${id}@example.org`, hash: HASH, created: '2024-01-31', ...more });

export const describePeople = (engine) =>
  describe(`an import into ${engine}`, () => {
    it('merges and overwrites nobody, and says in a dry run just what it then does', async () => {
      const target = await createDatabase(engine);
      const site = await startApp({ usernames: true }, { database: target });
      await site.createUser({ username: 'taken', externalId: 'held' });
      const from = jsonl([
        person('ada', { email: 'ADA@example.org', verified: true, roles: ['admin'] }),
        person('held'),
        person('squatter', { email: 'grace@example.org', verified: false, username: 'grace' }),
        person('grace', { verified: true, username: 'Grace', roles: 'Editor; 7' }),
        person('grace', { email: 'twin@example.org' }),
        person('GRACE', { email: 'other@example.org', username: 'GRACE', password: 'in the clear', hash: undefined }),
        person('wide', { email: 'Ｗide@example.org', verified: true, username: 'Taken' }),
        person('odd', { email: 'no address' }),
        person('1.2E+17'),
        person('', { email: 'no-id@example.org', banned_until: '2999-01-01' }),
      ]);
      const before = await site.rows('users');
      const dry = await moveIn('jsonl', from, ['--dry-run'], target);
      expect([await site.rows('users'), await site.rows('imports'), await dry.rows('user_roles')]).toEqual([
        before,
        [],
        [],
      ]);
      const moved = await moveIn('jsonl', from, [], target);
      expect({ ...dry.json, dryRun: false }).toEqual(moved.json);
      expect(await moved.people()).toEqual({
        held: 'ada active unknown @taken',
        grace: 'grace active verified #editor @Grace',
        GRACE: 'other active unknown',
        wide: 'wide active unverified',
        'no-id@example.org': 'no-id disabled unknown',
      });
      expect([moved.code, moved.left, moved.without]).toEqual([
        3,
        [
          'ada email_taken',
          'grace duplicate',
          'held id_taken',
          'line 9 invalid_id',
          'odd invalid_email',
          'squatter duplicate',
        ],
        ['GRACE password', 'GRACE username', 'grace role', 'line 10 ban_end', 'wide username'],
      ]);
      expect(moved.out + moved.err + JSON.stringify(await moved.rows('users'))).not.toContain('in the clear');
      expect(moved.out + moved.err).not.toMatch(/\$2b|@example/);

      await site.accounts.forceDelete((await site.accounts.findByExternalId('wide')).id);
      const again = await moveIn('jsonl', from, [], target);
      expect([again.users, again.left.includes('wide deleted')]).toEqual([
        { imported: 0, existing: 3, skipped: 7 },
        true,
      ]);
    });

    it('goes on where it was stopped', async () => {
      const target = await createDatabase(engine);
      const from = jsonl(
        Array.from({ length: 1100 }, (_, n) => person(`u${n}`, { username: `n${n % 1099}`, role: 'user' })),
      );
      const { insert } = Batch.prototype;
      let batches = 0;
      const failing = vi.spyOn(Batch.prototype, 'insert').mockImplementation(function (table, rows) {
        return table === 'userRoles' && ++batches === 2
          ? Promise.reject(new Error('cut'))
          : insert.call(this, table, rows);
      });
      const stopped = await moveIn('jsonl', from, [], target);
      expect([stopped.code, (await stopped.rows('users')).length]).toEqual([1, 1000]);
      failing.mockRestore();
      const { users, without, rows } = await moveIn('jsonl', from, [], target);
      expect([users, without]).toEqual([{ imported: 100, existing: 1000, skipped: 0 }, ['u1099 username']]);
      expect([(await rows('user_roles')).length, (await rows('usernames')).length]).toEqual([1100, 1099]);
    });

    it("syncs a later export, and touches neither another source's users nor those who changed here", async () => {
      const target = await createDatabase(engine);
      const ids = ['same', 'password', 'address', 'banned', 'gone', 'both', 'unreadable'];
      await moveIn('jsonl', jsonl(ids.map((id) => person(id, { verified: true }))), [], target);
      await moveIn('auth0', jsonl([person('elsewhere')]), [], target);
      const site = await startApp({}, { database: target });
      await site.createUser({ externalId: 'own' });
      const idOf = async (id) => (await site.accounts.findByExternalId(id)).id;
      await site.accounts.setPassword(await idOf('both'), NEW_PASSWORD);
      const browser = await site.login({ email: 'password@example.org' });

      const hash = HASH.replace(/.{4}$/, 'aaa.');
      const later = jsonl([
        ...[
          person('same'),
          person('password', { hash }),
          person('address', { email: 'new@example.org', verified: false }),
        ],
        ...[
          person('banned', { disabled: true }),
          person('both', { hash }),
          person('unreadable', { hash: 'plain' }),
          person('late'),
        ],
      ]);
      const changesOf = async (...flags) =>
        (await moveIn('jsonl', later, flags, target)).changes.map(
          ({ id, change, outcome }) => `${ids[id - 1]} ${change} ${outcome}`,
        );
      const expected = (fate) => [
        'both password changed_here',
        ...['address address', 'gone deletion', 'password password', 'banned status'].map(
          (change) => `${change} ${fate}`,
        ),
        'unreadable password unknown',
      ];
      expect(await changesOf()).toEqual(expected('due'));
      expect((await moveIn('jsonl', jsonl([person('stranger')]), ['--sync'], target)).error.code).toBe('wrong_source');
      expect(await changesOf('--sync', '--dry-run')).toEqual(expected('synced'));
      expect(await changesOf('--sync')).toEqual(expected('synced'));
      const { people } = await moveIn('jsonl', later, [], target);
      expect(await people()).toMatchObject({ address: 'new active unverified', banned: 'banned disabled verified' });
      expect(Object.keys(await people()).sort()).toEqual(
        [...ids.filter((id) => id !== 'gone'), 'auth0|elsewhere', 'late', 'own'].sort(),
      );
      expect((await browser.get('me')).status).toBe(401);
      for (const [email, password] of [
        ['both@example.org', NEW_PASSWORD],
        ['unreadable@example.org', PASSWORD],
        [EMAIL, PASSWORD],
      ])
        expect(await site.tryLogin({ email, password })).toBe('200 logged_in');
    });
  });
