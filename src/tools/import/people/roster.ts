import type { ImportedRows } from '../../../core/users/imported-rows';
import { type Dataset, InputError, type SourceRecord } from '../dataset';
import { NumberList } from '../engine/number-list';
import { Columns, type Field } from './columns';
import { type Entry, type Judging, type Newcomer, emailKey, entryOf, keyOf } from './entry';
import type { Format, Related } from './format';
import { type Person, usualPerson } from './person';
import { Row, type TimeReading } from './row';
import { Spool, markOf } from './spool';

/** The most that `AccountService.update` accepts as a profile or as metadata. */
const LARGEST_EXTRAS = 16_384;

export interface Reading extends Judging, TimeReading {
  format: Format;
  columns: Columns;
  /** The columns for each, under the names that their fields get. */
  profile: readonly string[];
  metadata: readonly string[];
}

/** The values that no two users may share. */
export const uniqueKeysOf = ({ rows }: Newcomer, features: readonly ImportedRows[]): (string | undefined)[] =>
  rows.map(([what, row]) => {
    const column = features.find((feature) => feature.what === what)?.unique;
    return column && `${what} ${row[column]}`;
  });

/** All of a source's users, read and checked before any is written. */
export class Roster {
  /** By `keyOf`. */
  readonly entries = new Spool<Entry>(keyOf);
  /** The features' tables that it has rows for. */
  readonly needs = new Set<ImportedRows['what']>();
  table = '';
  /** The first row that has no usable id. */
  withoutId?: Entry;
  private marks = new NumberList();
  private readonly related = new Spool<[key: string, values: SourceRecord['values']]>(([key]) => key);

  constructor(readonly reading: Reading) {}

  async read(dataset: Dataset, onRows: (count: number) => void): Promise<void> {
    const { format, columns, features } = this.reading;
    this.table = dataset.table;
    const [related, now] = [await this.relatedIn(dataset), Date.now()];
    const asked = new Set([...this.reading.profile, ...this.reading.metadata]);
    for await (const records of dataset.users()) {
      for (const record of records) {
        const row = new Row(record, columns.layoutOf(record.values), this.reading);
        const usual = usualPerson(row, now);
        for (const name of asked) if (row.value(name) !== undefined) asked.delete(name);
        const entry = this.judge(row, { ...usual, ...format.read?.(row, usual, related) }, record.line);
        this.entries.add(entry);
        if (entry.externalId === undefined) this.withoutId ??= entry;
        if ('reason' in entry) continue;
        for (const [what] of entry.rows) this.needs.add(what);
        for (const key of [emailKey(entry.email), ...uniqueKeysOf(entry, features)])
          if (key) this.marks.push(markOf(key));
      }
      onRows(this.entries.length);
    }
    if (this.entries.length > 0) this.checkColumns(asked);
  }

  /** The marks of the addresses and unique values that may occur more than once. It can be asked once. */
  takeRepeated(): Set<number> {
    const repeated = this.marks.repeated(true);
    this.marks = new NumberList();
    return repeated;
  }

  close(): void {
    this.entries.close();
    this.related.close();
  }

  private judge(row: Row, person: Person, line: number | undefined): Entry {
    const [profile = '', metadata = ''] = [this.reading.profile, this.reading.metadata].map((names) => {
      const given = names.filter((name) => row.text(name) !== '');
      return JSON.stringify(Object.fromEntries(given.map((name) => [name, trimmed(row.value(name))])));
    });
    const entry = entryOf(person, { line, profile, metadata }, this.reading);
    const isLarge = Math.max(Buffer.byteLength(profile), Buffer.byteLength(metadata)) > LARGEST_EXTRAS;
    return isLarge && !('reason' in entry) ? { line, externalId: entry.externalId, reason: 'too_large' } : entry;
  }

  private async relatedIn(dataset: Dataset): Promise<Related> {
    const relations = this.reading.format.relations?.(dataset.table) ?? {};
    const columns = new Columns();
    const rowOf = (values: SourceRecord['values']) => new Row({ values }, columns.layoutOf(values), this.reading);
    for await (const records of dataset.related(relations)) {
      for (const [name, { values }] of records) {
        const key = relations[name]?.key.map((column) => rowOf(values).text(column)).find(Boolean);
        const kept = relations[name]?.columns?.map((column) => [column, rowOf(values).value(column)] as const);
        if (key) this.related.add([`${name} ${key}`, kept ? Object.fromEntries(kept) : values]);
      }
    }
    return (name, key) => this.related.find(`${name} ${key}`).map(([, values]) => rowOf(values));
  }

  /** A misspelt name would else look like success. */
  private checkColumns(neverSeen: Set<string>): void {
    const { map, found, seen } = this.reading.columns;
    const unmapped = Object.entries(map).filter(
      ([field, column]) => column && !found[field as Field] && column !== this.reading.format.map?.[field as Field],
    );
    const [missing] = [...unmapped.map(([, column]) => column), ...neverSeen];
    const has = `The source has: ${[...seen].join(', ')}.`;
    if (missing) throw new InputError(`There is no column ${missing}. ${has}`);
    if (!found.email && this.marks.length === 0)
      throw new InputError(`No column holds the addresses. Name it with --map email=COLUMN. ${has}`);
  }
}

const trimmed = (value: unknown) => (typeof value === 'string' ? value.trim() : value);
