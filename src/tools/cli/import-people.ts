import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { passwordConfig } from '../../core/password/functions';
import { LegacySchemes } from '../../core/password/legacy-schemes';
import { FEATURES } from '../../features';
import { TableDataset } from '../import/database/table-dataset';
import { InputError, loose } from '../import/dataset';
import { FileDataset } from '../import/files/file-dataset';
import { FORMATS } from '../import/formats';
import type { FormatName } from '../import/formats/names';
import { type ColumnMap, Columns, FIELDS } from '../import/people/columns';
import { PeopleImport } from '../import/people/people-import';
import { Roster } from '../import/people/roster';
import { DATE_ORDERS } from '../import/values/times';
import { WallClock } from '../import/values/wall-clock';
import { CommandError } from './command.error';
import { charsetOf } from './import-settings';
import { type ImportJob, sourceDatabase, withSource, withTarget } from './import-steps';
import { peopleAsJson, peopleAsText, peopleFindings } from './people-output';

const DATABASE = /^(postgres(ql)?|mysql|mariadb|sqlite|file):|\.(sqlite3?|db)$/i;

const usage = (problem: string) => new CommandError('usage', problem);

/** A field may also go by one of its column's usual names, as in `password_hash=pw`. */
function mapOf(pairs: string[] = []): ColumnMap {
  const entries = pairs.map((pair) => {
    const [, name = '', column] = /^([^=]*)=(.*)$/s.exec(pair) ?? [];
    const field = FIELDS.find((each) => [loose(each), ...new Columns().usual(each)].includes(loose(name)));
    if (!field || column === undefined)
      throw usage(`Write --map as FIELD=COLUMN, where FIELD is one of ${FIELDS.join(', ')}.`);
    return [field, column.trim()] as const;
  });
  return Object.fromEntries(entries);
}

async function read(roster: Roster, name: FormatName, { flags, warn, progress }: ImportJob): Promise<void> {
  const { format, columns } = roster.reading;
  const from = flags.from?.trim();
  const tables = flags.fromTable ? [flags.fromTable.trim()] : (format.tables ?? []);
  const charset = flags.charset === undefined ? undefined : charsetOf(flags.charset);
  const onRows = (count: number) => progress('Checking', count, Infinity);
  if (!from) throw usage("Give the file, or the database's URL, with --from.");
  if (DATABASE.test(from)) {
    if (!format.tables) throw usage(`--format ${name} reads a file. For a database, give --format table.`);
    return withSource(sourceDatabase(from), { charset, flag: '--charset', warn }, async (source) =>
      roster.read(await TableDataset.open(source, tables), onRows),
    );
  }
  if (from.includes('://')) throw usage("--from takes a file or a database's URL. Download an export first.");
  if (!statSync(from, { throwIfNoEntry: false })?.isFile())
    throw new CommandError('failed', `--from: there is no file ${resolve(from)}.`);
  const table = tables[0]?.replace(/.*\./, '') ?? '';
  return roster.read(new FileDataset(from, table, { format, columns, charset, warn }), onRows);
}

export async function importPeople(job: ImportJob, name: FormatName): Promise<void> {
  const { flags, host, clock = new WallClock('UTC') } = job;
  const { profile = [], metadata = [], keepIds = false, dryRun = false, sync, maxDeletions, json } = flags;
  const format = FORMATS[name];
  const dates = DATE_ORDERS.find((order) => order === flags.dates?.trim().toLowerCase());
  if (flags.dates && !dates) throw usage('--dates is dmy or mdy.');
  const columns = new Columns({ ...format.map, ...mapOf(flags.map) });
  const features = FEATURES.flatMap(({ imported }) => imported ?? []);
  const legacy = new LegacySchemes(passwordConfig({ legacy: host.options?.password?.legacy }).legacy);
  const roster = new Roster({
    legacy,
    format,
    columns,
    clock,
    dates,
    profile,
    metadata,
    keepIds,
    features,
    options: host.options,
  });
  try {
    await read(roster, name, job);
    if (roster.entries.length > 0 && (sync || keepIds) && !columns.found.id)
      throw usage(`${sync ? '--sync' : '--keep-ids'} needs the users' ids. Name their column with --map id=COLUMN.`);
    // Its user would seem to have been deleted.
    if (sync && roster.withoutId) {
      const { line } = roster.withoutId;
      throw new InputError(`${line ? `Line ${line}` : 'A row'} has no usable id, and --sync needs one in each.`);
    }
    const run = new PeopleImport(roster, `${name} ${roster.table}`);
    const needed = FEATURES.filter(({ imported }) => imported && roster.needs.has(imported.what));
    await withTarget(job, needed, (target) => run.into(target, { sync, maxDeletions }, job.progress));
    for (const finding of peopleFindings(run)) job.warn(finding);
    await job.finish(run.report, (warnings) =>
      (json ? peopleAsJson : peopleAsText)({ run, format: name, dryRun, warnings }),
    );
  } finally {
    roster.close();
  }
}
