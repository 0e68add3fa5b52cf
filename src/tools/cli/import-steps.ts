import type { DataSource, DataSourceOptions } from 'typeorm';
import type { Feature } from '../../web/feature';
import type { TextReading } from '../import/database/latin1';
import { Source } from '../import/database/source';
import type { ImportReport, Progress } from '../import/engine/report';
import { Target } from '../import/engine/target';
import { WallClock } from '../import/values/wall-clock';
import { CommandError } from './command.error';
import { databaseOf, missingFile, withConnection } from './connection';
import type { Host } from './host';
import type { ImportFlags } from './import.flags';

/** What the command gives to the import of either kind. */
export interface ImportJob {
  flags: ImportFlags;
  host: Host;
  env: Record<string, string | undefined>;
  to: DataSourceOptions;
  clock: WallClock | undefined;
  warn: (warning: string) => void;
  progress: Progress;
  /** Prints the report. It is called once, while whatever `output` reads is still open. */
  finish: (report: ImportReport, output: (warnings: string[]) => Iterable<string>) => Promise<void>;
}

export function clockOf(zone: string): WallClock {
  try {
    return new WallClock(zone);
  } catch {
    throw new CommandError('usage', `--timezone: ${JSON.stringify(zone)} is not a time zone such as Europe/Paris.`);
  }
}

const readOnly = (to: DataSourceOptions) => (to.type === 'better-sqlite3' ? { ...to, readonly: true } : to);

/** Answers `undefined` for a SQLite file that is not there yet. */
export async function readTarget<T>(to: DataSourceOptions, work: (dataSource: DataSource) => Promise<T>) {
  if (missingFile(to)) return undefined;
  return withConnection(readOnly(to), 'the target', work);
}

export async function withTarget<T>(
  { to, flags }: ImportJob,
  features: Feature[],
  work: (target: Target) => Promise<T>,
): Promise<T> {
  const open = async (dataSource?: DataSource) => work(await Target.open(dataSource, flags.dryRun ?? false, features));
  if (!flags.dryRun) return withConnection(to, 'the target', open);
  return missingFile(to) ? open() : withConnection(readOnly(to), 'the target', open);
}

export function withSource<T>(
  from: DataSourceOptions,
  text: TextReading,
  work: (source: Source) => Promise<T>,
): Promise<T> {
  return withConnection(Source.options(from), 'the source', (dataSource) => Source.read(dataSource, text, work));
}

export function sourceDatabase(url: string | undefined): DataSourceOptions {
  const from = databaseOf(url, '--from', 'PHPAUTH_DATABASE_URL');
  const missing = missingFile(from);
  if (missing) throw new CommandError('failed', `--from: there is no file ${missing}.`);
  return from;
}
