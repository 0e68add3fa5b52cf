import type { Engine } from '../../../base/database/engine';
import { parseExactly } from '../values/exact-json';

/** SQL for one column, and how to make sense of what the driver answers for it. */
export interface Field<Value> {
  sql: string;
  read: (value: unknown) => Value;
}

export interface SourceColumn {
  name: string;
  /** Quoted for use in SQL. */
  sql: string;
  /** The engine's own name for the type, in lower case. */
  type: string;
}

const TIME_TYPES = ['timestamp', 'timestamptz', 'datetime', 'date'];
const POSTGRES_PARSED = ['bool', 'int2', 'int4', 'int8', 'float4', 'float8', 'json', 'jsonb', 'bytea'];

function textOf(value: unknown): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'number' || typeof value === 'bigint' || Buffer.isBuffer(value)) return value.toString();
  return typeof value === 'boolean' ? String(Number(value)) : '';
}

function millisecondsOf(seconds: unknown): number | undefined {
  const time = new Date(Math.floor(Number(seconds) * 1000)).getTime();
  // MySQL's zero date comes as 0.
  return time || undefined;
}

/** JSON has no bytes, no NaN, and no exact integers past 2^53. */
function jsonOf(value: unknown, type: string): unknown {
  if (Buffer.isBuffer(value)) {
    return type === 'bit' ? jsonOf(BigInt(`0x${value.toString('hex')}`), '') : value.toString('base64');
  }
  if (typeof value === 'bigint' || (typeof value === 'string' && (type === 'bigint' || type === 'int8'))) {
    return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  }
  return typeof value === 'number' && !Number.isFinite(value) ? String(value) : value;
}

/** One of PHPAuth's tables, with the ways to read its columns that give the same values on every engine. */
export class SourceTable {
  constructor(
    private readonly engine: Engine,
    readonly name: string,
    readonly sql: string,
    readonly columns: readonly SourceColumn[],
  ) {}

  find(name: string): SourceColumn | undefined {
    const { columns } = this;
    return (
      columns.find((column) => column.name === name) ??
      columns.find((column) => column.name.toLowerCase() === name.toLowerCase())
    );
  }

  column(name: string): SourceColumn {
    const column = this.find(name);
    if (!column) throw new Error(`The table ${this.name} has no column ${name}, so it is not the one PHPAuth uses.`);
    return column;
  }

  /** The text that PHP would get. NULL is ''. */
  text(name: string): Field<string> {
    const { sql, type } = this.column(name);
    if (this.engine === 'mysql' && type === 'bit') return { sql: `${sql} + 0`, read: textOf };
    // The cast drops the padding of char(n), and keeps the driver from reading a time in Node's zone.
    return { sql: this.engine === 'postgres' && !POSTGRES_PARSED.includes(type) ? `${sql}::text` : sql, read: textOf };
  }

  /** A time that the database filled in, and so wrote in its own zone. For SQLite that is UTC. */
  instant(name: string, readUtc: (text: string) => number | undefined): Field<number | undefined> {
    const { sql, type } = this.column(name);
    if (this.engine === 'sqlite' || !TIME_TYPES.includes(type)) {
      return { sql, read: (value) => readUtc(textOf(value)) ?? millisecondsOf(textOf(value)) };
    }
    const seconds = this.engine === 'mysql' ? `UNIX_TIMESTAMP(${sql})` : `EXTRACT(EPOCH FROM ${sql}::timestamptz)`;
    return { sql: seconds, read: millisecondsOf };
  }

  /** A site's own column, as a value that JSON can hold. A time with no zone stays the text that it is. */
  json({ name, sql, type }: SourceColumn): Field<unknown> {
    const read = (value: unknown) => jsonOf(value, type);
    if (this.engine === 'sqlite') return { sql, read: (value) => jsonOf(value, '') };
    if (type === (this.engine === 'mysql' ? 'timestamp' : 'timestamptz')) {
      const instant = this.instant(name, () => undefined);
      return { sql: instant.sql, read: (value) => new Date(instant.read(value) ?? NaN).toJSON() };
    }
    // PostgreSQL names an array's type by an underscore before its element's.
    if (type.startsWith('json') || type.startsWith('_')) {
      // As text, since the driver's own parsing would round long numbers.
      const text = this.engine === 'mysql' ? `CAST(${sql} AS CHAR)` : `to_json(${sql})::text`;
      return { sql: text, read: (value) => (value === null ? null : parseExactly(textOf(value))) };
    }
    return { sql: this.engine === 'mysql' || POSTGRES_PARSED.includes(type) ? sql : `${sql}::text`, read };
  }
}
