import { Column, type ColumnOptions, PrimaryColumn } from 'typeorm';

type Stored = string | number | null | undefined;

/** Times are stored as milliseconds since 1970, so no zone of Node's or the database's can shift them. */
export const TimeColumn = (name: string, options: ColumnOptions = {}): PropertyDecorator =>
  Column({
    name,
    type: 'bigint',
    transformer: {
      to: (value: unknown) => (value instanceof Date ? value.getTime() : value),
      from: (value: Stored) => (value == null ? value : new Date(Number(value))),
    },
    ...options,
  });

export const TextColumn = (name: string, length: number, options: ColumnOptions = {}): PropertyDecorator =>
  Column({ name, type: 'varchar', length, ...options });

export const IntegerColumn = (name: string, options: ColumnOptions = {}): PropertyDecorator =>
  Column({ name, type: 'integer', ...options });

export const FlagColumn = (name: string, options: ColumnOptions = {}): PropertyDecorator =>
  Column({ name, type: Boolean, ...options });

export const wordsIn = (stored: string | null | undefined): string[] => (stored ? stored.split(' ') : []);

/** A list of words, with a space between each two. NULL is the empty list. */
export const WordsColumn = (name: string, length: number): PropertyDecorator =>
  TextColumn(name, length, {
    nullable: true,
    transformer: { to: (value: unknown) => (Array.isArray(value) ? value.join(' ') : value), from: wordsIn },
  });

export const JsonColumn = (name: string): PropertyDecorator => Column({ name, type: 'simple-json' });

/** A 64-bit id, for rows that come and go fast enough to use up 32 bits. Drivers answer those as text. */
export const SerialColumn = (): PropertyDecorator =>
  PrimaryColumn({
    name: 'id',
    type: 'integer',
    generated: 'increment',
    // TypeORM would insert DEFAULT, which is 0 under MySQL's NO_AUTO_VALUE_ON_ZERO.
    insert: false,
    transformer: {
      to: (value: unknown) => value,
      from: (value: Stored) => (value == null ? value : Number(value)),
    },
  });

/** Whether a value may stand in a query as an id. TypeORM would drop `undefined` from a condition, and match all. */
export const isId = (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 0;
