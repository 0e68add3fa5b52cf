import bcrypt from 'bcrypt';
import { setTimeout as pause } from 'node:timers/promises';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Sync } from '../../../../src/tools/import/sync/sync';
import { NEW_PASSWORD, startApp } from '../../../support/app';
import { createDatabase, withDataSource } from '../../../support/database';
import { importing } from '../../cli/gatehouse';
import { asBrowser } from '../import/engine-suite';
import { HASH, PAST, keyOf, phpauthSite, range, request, session, tokenOf, user } from '../import/phpauth-site';

export const PHP_PASSWORD = 'changed on the old site 7';
export const PHP_HASH = bcrypt.hashSync(PHP_PASSWORD, 4).replace('$2b$', '$2y$');

/** A site that has been imported once. `run` imports again, and has a line such as '3 status due' for each change. */
export async function importedSite(rows, engine = 'sqlite') {
  const [source, target] = [await phpauthSite(engine, rows), await createDatabase(engine)];
  await importing(source, target);
  return {
    source,
    target,
    inPhp: (id, assignments) => source.query(`UPDATE phpauth_users SET ${assignments} WHERE id = ${id}`),
    deleteInPhp: (ids) => source.query(`DELETE FROM phpauth_users WHERE id IN (${ids})`),
    state: () =>
      Promise.all(['users', 'sessions', 'keys', 'imports'].map((table) => target.query(`SELECT * FROM auth_${table}`))),
    async run(...flags) {
      const result = await importing(source, target, ...flags);
      return { ...result, changed: result.changes?.map((row) => Object.values(row).join(' ')).sort() };
    },
  };
}

export const people = (count) => range(count).map((id) => user(id));

export function describeSync(engine) {
  describe(`a second import on ${engine}`, () => {
    it('reports what PHP has changed, and with --sync carries it over', async () => {
      const requests = [
        request(1, 1, 'reset'),
        request(2, 2, 'reset'),
        request(3, 6, 'reset'),
        request(4, 7, 'activation'),
      ];
      const { source, target, inPhp, deleteInPhp, run, state } = await importedSite(
        { users: [...people(6), user(7, { isactive: 0 })], sessions: range(6).map((id) => session(id, id)), requests },
        engine,
      );
      const site = await startApp({ password: { cost: 5 }, session: { concurrent: true } }, { database: target });
      // These logins upgrade the hashes, which is no change on either side.
      for (const id of [1, 6]) await site.tryLogin({ email: user(id).email });
      await inPhp(1, `password = '${PHP_HASH}'`);
      await inPhp(2, "email = 'Moved@example.org'");
      await inPhp(3, 'isactive = 0');
      await deleteInPhp([4]);
      await inPhp(7, 'isactive = 1');
      await source.query('DELETE FROM phpauth_sessions WHERE id = 5');
      await source.query(`UPDATE phpauth_sessions SET expiredate = '${PAST}' WHERE id = 6`);
      await source.query('DELETE FROM phpauth_requests WHERE id = 3');
      const changes = ['1 password', '2 address', '3 status', '4 deletion', '5 logout', '6 key', '7 status'];

      const before = await state();
      expect(await run()).toMatchObject({
        code: 0,
        changed: changes.map((change) => `${change} due`),
        err: expect.stringMatching(/warning: .* --sync to carry over 7 changes/),
      });
      await source.add({
        users: [user(8, { email: user(4).email }), user(9, { email: user(2).email })],
        sessions: [session(7, 7)],
        requests: [request(5, 2, 'reset')],
      });
      const dry = await run('--sync', '--dry-run');
      expect(await state()).toEqual(before);
      const synced = await run('--sync');
      expect(synced).toMatchObject({ code: 0, changed: changes.map((change) => `${change} synced`) });
      expect(synced.left).toEqual(['keys 5 user_in_use', 'sessions 6 expired']);
      expect(dry.json).toEqual({ ...synced.json, dryRun: true });
      const after = await state();
      expect((await run('--sync')).changed).toEqual([]);
      expect(await state()).toEqual(after);

      const [users, sessions, keys, entries] = after;
      expect(sessions.map((row) => row.user_id).sort()).toEqual([2, 6, 6, 7]);
      expect(keys).toEqual([]);
      expect(users.filter((row) => row.password_version > 0)).toMatchObject([{ id: 1, password_version: 1 }]);
      expect(users.find(({ id }) => id === 6).password_hash).not.toBe(HASH);
      expect(entries.map(({ entry }) => entry).join()).not.toMatch(/example|\$2/);
      expect(await asBrowser(site, tokenOf(7))).toBe(7);
      expect((await site.post('activate', { key: keyOf(4) })).status).not.toBe(200);
      expect(await site.tryLogin({ email: user(1).email })).toBe('401 email_password_incorrect');
      expect(await site.tryLogin({ email: user(1).email, password: PHP_PASSWORD })).toBe('200 logged_in');
      expect(await site.tryLogin({ email: 'moved@example.org' })).toBe('200 logged_in');
      expect(await site.tryLogin({ email: user(3).email })).toBe('403 account_disabled');
      expect((await site.accounts.findByEmail(user(4).email)).id).toBe(8);

      // What a sync has written is no change on our side.
      await inPhp(1, `password = '${HASH}'`);
      await inPhp(3, 'isactive = 1');
      expect((await run('--sync')).changed).toEqual(['1 password synced', '3 status synced']);
      for (const id of [1, 3]) expect(await site.tryLogin({ email: user(id).email })).toBe('200 logged_in');
    });

    it("disables a deleted user while a row of the app's points at them", async () => {
      const { target, deleteInPhp, run } = await importedSite({ users: people(3) }, engine);
      await target.query('CREATE TABLE orders (user_id int, FOREIGN KEY (user_id) REFERENCES auth_users (id))');
      await target.query('INSERT INTO orders VALUES (2)');
      await deleteInPhp([2, 3]);
      expect(await run('--sync')).toMatchObject({ code: 3, changed: ['2 deletion referenced', '3 deletion synced'] });
      expect(await target.query('SELECT status FROM auth_users WHERE id > 1')).toEqual([{ status: 'disabled' }]);
      await target.query('DELETE FROM orders');
      expect(await run('--sync')).toMatchObject({ code: 0, changed: ['2 deletion synced'] });
    });

    it('keeps a password that the app sets while it runs', async () => {
      const { target, inPhp, run } = await importedSite({ users: people(1) }, engine);
      await inPhp(1, `password = '${PHP_HASH}'`);
      const carry = Sync.prototype.carry;
      const spy = vi.spyOn(Sync.prototype, 'carry').mockImplementation(function (progress) {
        return withDataSource(target.options, async (app) => {
          let carrying;
          await app.transaction(async (manager) => {
            await manager.query(`UPDATE auth_users SET password_hash = '${NEW_PASSWORD}', password_version = 1`);
            // On a server, the sync meets the app's transaction still open. SQLite would hold up this very process.
            if (engine === 'sqlite') return;
            carrying = carry.call(this, progress);
            await pause(300);
          });
          await (carrying ?? carry.call(this, progress));
        });
      });
      onTestFinished(() => spy.mockRestore());
      expect((await run('--sync')).changed).toEqual(['1 password changed_here']);
      expect(await target.query('SELECT password_hash FROM auth_users')).toEqual([{ password_hash: NEW_PASSWORD }]);
    });
  });
}
