import type { DataSource, DataSourceOptions } from 'typeorm';
import { auditRule } from '../../base/options/account.options';
import { usable } from '../../base/options/rules';
import { Source } from '../import/database/source';
import type { ImportReport } from '../import/engine/report';
import { Target } from '../import/engine/target';
import { WrongSourceError } from '../import/sync/sync';
import { WallClock } from '../import/values/wall-clock';
import { SiteImport } from '../phpauth/import/site-import';
import { CommandError, EXIT } from './command.error';
import { databaseOf, inSchema, missingFile, withConnection } from './connection';
import { type Host, readHost } from './host';
import { importAsJson, importAsText } from './import-output';
import { settingsOf } from './import-settings';
import type { ImportFlags } from './import.flags';
import { ProgressBar } from './progress-bar';
import { type Terminal, counted } from './terminal';

function clockOf(zone: string): WallClock {
  try {
    return new WallClock(zone);
  } catch {
    throw new CommandError('usage', `--timezone: ${JSON.stringify(zone)} is not a time zone such as Europe/Paris.`);
  }
}

/** Answers `undefined` for a SQLite file that is not there yet. */
async function readTarget<T>(to: DataSourceOptions, work: (dataSource: DataSource) => Promise<T>) {
  if (missingFile(to)) return undefined;
  return withConnection(to.type === 'better-sqlite3' ? { ...to, readonly: true } : to, 'the target', work);
}

async function withTarget<T>(to: DataSourceOptions, dryRun: boolean, work: (target: Target) => Promise<T>): Promise<T> {
  const open = async (dataSource?: DataSource) => work(await Target.open(dataSource, dryRun));
  return dryRun ? ((await readTarget(to, open)) ?? open()) : withConnection(to, 'the target', open);
}

const isAudited = ({ options }: Host) => options && usable(auditRule, options.audit)?.enabled;

function* findings({ hashes, changes }: ImportReport): Generator<string> {
  const [{ unmatchable }, due, { unsettled }] = [hashes.summary, changes.count('due'), changes];
  if (unmatchable > 0) {
    yield (
      `No password can match the hash of ${counted(unmatchable, 'user')}, unless password.legacy reads it. ` +
      'They can choose a password through a reset.'
    );
  }
  if (due > 0) yield `Run the import with --sync to carry over ${counted(due, 'change')} made in PHP.`;
  if (unsettled > 0) yield `${counted(unsettled, 'change')} in the report cannot be carried over. Settle each by hand.`;
}

export async function importSite(terminal: Terminal, flags: ImportFlags): Promise<number> {
  const { env, stderr } = terminal.streams;
  const { timezone, profile, maxDeletions, sync = false, dryRun = false } = flags;
  const from = databaseOf(flags.from ?? env.PHPAUTH_DATABASE_URL, '--from', 'PHPAUTH_DATABASE_URL');
  const to = inSchema(databaseOf(flags.to ?? env.DATABASE_URL, '--to', 'DATABASE_URL'), flags.schema);
  const clock = timezone === undefined ? undefined : clockOf(timezone);
  const host = await readHost(terminal, flags);
  const missing = missingFile(from);
  if (missing) throw new CommandError('failed', `--from: there is no file ${missing}.`);
  const warnings = new Set<string>();
  const warn = (warning: string) => void warnings.add(warning);

  const bar = new ProgressBar(stderr);
  try {
    const { text, ...hints } = await settingsOf(flags, host, (work) => readTarget(to, work), warn);
    const read = async (source: Source) => {
      const run = await SiteImport.prepare(source, { ...hints, clock, profile }, warn);
      const options = { sync, maxDeletions, audited: isAudited(host) };
      const report = await withTarget(to, dryRun, (target) => run.into(target, options, bar.update.bind(bar)));
      return { report, timezone: run.timezone };
    };
    const { report, ...result } = await withConnection(Source.options(from), 'the source', (dataSource) =>
      Source.read(dataSource, text, read),
    ).finally(() => bar.close());
    for (const finding of findings(report)) warn(finding);
    await terminal.longResult((terminal.json ? importAsJson : importAsText)({ ...result, report, dryRun, warnings }));
    if (report.hasClashes) {
      terminal.note(
        'Some users clash with users in the target. Change one side of each pair, and run the import again.',
      );
    }
    return report.hasClashes || (sync && report.changes.unsettled > 0) ? EXIT.refused : EXIT.done;
  } catch (error) {
    if (!(error instanceof WrongSourceError)) throw error;
    throw new CommandError('refused', `${error.message} No user was changed.`, 'wrong_source');
  } finally {
    // Also after a failure, which a warning may explain.
    for (const warning of warnings) terminal.note(`warning: ${warning}`);
  }
}
