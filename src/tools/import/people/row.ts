import { InputError, type SourceRecord, loose } from '../dataset';
import { flagIn, textOf } from '../values/cells';
import { type DateOrder, readTime } from '../values/times';
import type { WallClock } from '../values/wall-clock';
import type { Field, Layout } from './columns';

/** What a program writes for no time, if its column cannot be NULL. */
const NEVER = /^(0001-01-01|1970-01-01|1969-12-31)([ T].*)?$/;

export interface TimeReading {
  clock: WallClock;
  dates?: DateOrder;
}

/** One record, whose columns are named in any case and spacing. A value that cannot be read is an `InputError`. */
export class Row {
  constructor(
    private readonly record: SourceRecord,
    private readonly layout: Layout,
    private readonly times: TimeReading,
  ) {}

  columnsOf(field: Field): string[] {
    return this.layout.columnsOf(field);
  }

  /** `undefined` if there is no such column. */
  value(column: string | undefined): unknown {
    return column === undefined ? undefined : this.layout.read(this.record.values, column);
  }

  text(column: string | undefined): string {
    return textOf(this.value(column));
  }

  /** The names of the columns that have a value, as `loose` spells them. */
  filled(): string[] {
    return Object.entries(this.record.values).flatMap(([name, value]) => (textOf(value) ? loose(name) : []));
  }

  /** A time counts as yes, as in `verified_at`, and an empty cell as no. */
  flag(column: string | undefined): boolean {
    const text = this.text(column).replace(NEVER, '');
    const flag = flagIn(text) ?? (readTime(text, this.times.clock) !== undefined || undefined);
    if (flag === undefined) throw this.error(column, 'is neither yes nor no, nor a time');
    return flag;
  }

  time(column: string | undefined): number | undefined {
    const text = this.text(column).replace(NEVER, '');
    if (text === '' || text === '0') return undefined;
    if (text === 'infinity') return Infinity;
    const time = readTime(text, this.times.clock, this.times.dates);
    if (time === 'ambiguous')
      throw this.error(column, 'could have its day or its month first. Give --dates dmy or --dates mdy');
    if (time === undefined) throw this.error(column, 'is not a time, such as 2026-01-31 09:30:00');
    return time;
  }

  error(column: string | undefined, problem: string): InputError {
    const { line } = this.record;
    // An id may be an address.
    const id = this.text(this.columnsOf('id')[0]).replace(/.*@.*/s, '').slice(0, 64);
    const place = line ? `In line ${line}` : id ? `In the row with the id ${id}` : 'In one row';
    return new InputError(`${place}, the column ${column ?? ''} ${problem}.`);
  }
}
