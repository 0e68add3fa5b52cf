import { Database } from '../../base/database/database';
import { migrate, pendingMigrations } from '../../base/database/migrate';
import { ALL_MIGRATIONS } from '../../base/database/migrations';
import { networkOf } from '../../base/http/ip-address';
import { BlockService } from '../../core/blocking/block.service';
import { CleanupService } from '../../core/cleanup/cleanup.service';
import { CheckValues } from '../../core/site-key/check-values';
import { canonicalEmail } from '../../core/users/email-address';
import { indexesAskedBy } from '../../wiring/options';
import { CommandError, EXIT } from './command.error';
import { withConnection } from './connection';
import type { HostFlags } from './flags';
import { readHost } from './host';
import { type Services, hostDatabase, withServices, withTables } from './services';
import { type Terminal, counted } from './terminal';

export async function runMigrations(terminal: Terminal, flags: HostFlags): Promise<number> {
  const host = await readHost(terminal, flags);
  const database = hostDatabase(terminal, flags, host);
  const indexes = indexesAskedBy(host.options ?? {});
  const migrations = await withConnection(database, 'the database', async (dataSource) => {
    const ran = [...(await migrate(dataSource)), ...(indexes.length > 0 ? await migrate(dataSource, indexes) : [])];
    for (const name of await pendingMigrations(dataSource, ALL_MIGRATIONS)) {
      terminal.note(
        `${name} is left out: a table of yours has one of its names. To use that feature, set the tables option.`,
      );
    }
    return ran;
  });
  terminal.result({ migrations }, migrations.map((name) => `Ran ${name}.`).join('\n') || 'The tables are up to date.');
  return EXIT.done;
}

export function cleanup(terminal: Terminal, flags: HostFlags): Promise<number> {
  return withServices(terminal, flags, async ({ app, given }) => {
    const deleted = await app.get(CleanupService).deleteExpired();
    const counts = Object.entries(deleted).map(([table, count]) => `${table} ${count}`);
    terminal.result({ deleted }, `Deleted rows: ${counts.join(', ')}.`);
    if (!given) terminal.note("The audit trail was kept whole: only --options can give the app's audit.retention.");
    return EXIT.done;
  });
}

/** Takes no key, so it cannot store a wrong one. Only the app does that, when it next starts. */
export async function forgetKey(terminal: Terminal, flags: HostFlags): Promise<number> {
  await withTables(terminal, flags, (dataSource) => new CheckValues(new Database(dataSource)).forget());
  terminal.result({ forgotten: true }, 'Forgot the old site.key. The app records its key when it next starts.');
  return EXIT.done;
}

async function unblockAccount({ app, key }: Services, email: string): Promise<number> {
  const why = "An account's failed logins are stored under a hash made with site.key";
  if (key === 'missing') {
    const problem = `Nothing was changed. ${why}: give it in GATEHOUSE_SITE_KEY, or give --options.`;
    throw new CommandError('usage', problem, 'site_key_needed');
  }
  // Still tried, since some instance may be running with this key.
  const failures = await app.get(BlockService).unblockAccount(email);
  if (key === 'given') return failures;
  const problem = `The account may still be blocked. ${why}, and this is not the key that the app last used.`;
  throw new CommandError('refused', problem, 'site_key_doubtful');
}

export async function unblock(terminal: Terminal, flags: HostFlags, given: string): Promise<number> {
  const email = canonicalEmail(given);
  // An IPv6 address is blocked as its /64, so that spelling is taken too.
  const ip = given.includes(':') ? given.replace(/\/64$/, '') : given;
  if (!email && networkOf(ip) === 'unknown') {
    throw new CommandError('usage', `${JSON.stringify(given)} is neither an IP address nor an email address.`);
  }
  const failures = await (email
    ? withServices(terminal, flags, (services) => unblockAccount(services, given), {
        siteKey: terminal.streams.env.GATEHOUSE_SITE_KEY,
      })
    : withServices(terminal, flags, ({ app }) => app.get(BlockService).unblock(ip)));
  const subject = email ?? networkOf(ip);
  const text =
    failures > 0 ? `Forgot ${counted(failures, 'failure')} of ${subject}.` : `Found no failures of ${subject}.`;
  terminal.result({ subject, failures }, text);
  return EXIT.done;
}
