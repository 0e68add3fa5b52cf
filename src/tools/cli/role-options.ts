import type { DataSource } from 'typeorm';
import { Database } from '../../base/database/database';
import { pendingMigrations } from '../../base/database/migrate';
import type { AuthOptions } from '../../base/options/auth.options';
import { GatehouseRoles1797724800007 } from '../../features/roles/1797724800007-roles';
import { roleAmong } from '../../features/roles/declared-roles';
import { ROLE_NAME } from '../../features/roles/roles.names';
import { CommandError } from './command.error';
import type { Terminal } from './terminal';

/**
 * Without the app's options, the roles are those that somebody has and those that the command line names. So the first
 * admin can be made with the database's URL alone.
 */
export async function guessRoles(
  terminal: Terminal,
  dataSource: DataSource,
  named: readonly string[],
): Promise<Pick<AuthOptions, 'roles'>> {
  if ((await pendingMigrations(dataSource, [GatehouseRoles1797724800007])).length > 0) {
    if (named.length === 0) return {};
    const problem =
      'This database has no table for roles. Start the app with the option roles, or run `gatehouse migrate`.';
    throw new CommandError('failed', problem, 'tables_missing');
  }
  const database = new Database(dataSource);
  const rows = await database.read((db) =>
    db.rows<{ role: string }>(`SELECT DISTINCT role FROM ${database.tables.userRoles.sql} ORDER BY role`),
  );
  const names: string[] = [];
  for (const { role } of rows) if (!roleAmong(names, role)) names.push(role);
  for (const role of named.map((given) => given.trim())) {
    if (roleAmong(names, role)) continue;
    if (!ROLE_NAME.test(role))
      throw new CommandError('usage', `${JSON.stringify(role)} cannot be the name of a role.`, 'role_unknown');
    terminal.note(
      `Nobody has the role ${role} yet. It must be spelt as in the app's options, which --options would check.`,
    );
    names.push(role);
  }
  return { roles: Object.fromEntries(names.map((name) => [name, []])) };
}
