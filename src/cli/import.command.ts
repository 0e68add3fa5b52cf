import type { DataSourceOptions } from 'typeorm';
import { SiteImport } from '../phpauth/import/site-import';
import { Source } from '../phpauth/import/source';
import { Target } from '../phpauth/import/target';
import { WallClock } from '../phpauth/import/wall-clock';
import { readIniFile } from '../phpauth/settings/ini-file';
import { asText } from '../phpauth/settings/settings';
import { CommandError, EXIT, messageOf } from './command.error';
import { databaseOf, missingFile, withConnection } from './connection';
import type { ImportFlags } from './import.flags';
import { readHost } from './host';
import { importAsJson, importAsText } from './import-output';
import { ProgressBar } from './progress-bar';
import type { Terminal } from './terminal';

function clockOf(zone: string): WallClock {
  try {
    return new WallClock(zone);
  } catch {
    throw new CommandError('usage', `--timezone: ${JSON.stringify(zone)} is not a time zone such as Europe/Paris.`);
  }
}

function settingsIn(path: string, terminal: Terminal): Map<string, string> {
  try {
    const entries = readIniFile(path, {
      charset: undefined,
      flag: '--charset',
      warn: (warning) => terminal.note(`warning: ${warning}`),
    });
    return new Map(entries.map(([name, value]) => [name.toLowerCase(), asText(value) ?? '']));
  } catch (error) {
    throw new CommandError('usage', messageOf(error).replace(/^.*/, '--config-file cannot be read:'));
  }
}

async function withTarget<T>(to: DataSourceOptions, dryRun: boolean, work: (target: Target) => Promise<T>): Promise<T> {
  if (dryRun && missingFile(to)) return work(await Target.open(undefined, true));
  const options = dryRun && to.type === 'better-sqlite3' ? { ...to, readonly: true } : to;
  return withConnection(options, 'the target', async (dataSource) => work(await Target.open(dataSource, dryRun)));
}

export async function importSite(terminal: Terminal, flags: ImportFlags): Promise<number> {
  const { env, stderr } = terminal.streams;
  const { configTable, configFile, timezone, profile, dryRun = false } = flags;
  const from = databaseOf(flags.from ?? env.PHPAUTH_DATABASE_URL, '--from', 'PHPAUTH_DATABASE_URL');
  const to = databaseOf(flags.to ?? env.DATABASE_URL, '--to', 'DATABASE_URL');
  const clock = timezone === undefined ? undefined : clockOf(timezone);
  const settings = configFile === undefined ? undefined : settingsIn(configFile, terminal);
  await readHost(terminal, flags);
  const missing = missingFile(from);
  if (missing) throw new CommandError('failed', `--from: there is no file ${missing}.`);

  const bar = new ProgressBar(stderr);
  const read = async (source: Source) => {
    const run = await SiteImport.prepare(source, { configTable, settings, clock, profile });
    const report = await withTarget(to, dryRun, (target) => run.into(target, bar.update.bind(bar)));
    return { report, dryRun, timezone: run.timezone };
  };
  const result = await withConnection(Source.options(from), 'the source', (dataSource) =>
    Source.read(dataSource, read),
  ).finally(() => bar.close());

  await terminal.longResult((terminal.json ? importAsJson : importAsText)(result));
  for (const warning of result.report.warnings) terminal.note(`warning: ${warning}`);
  if (!result.report.hasClashes) return EXIT.done;
  terminal.note('Some users clash with users in the target. Change one side of each pair, and run the import again.');
  return EXIT.refused;
}
