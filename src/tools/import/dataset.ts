export interface SourceRecord {
  /** Where it is in a file. */
  line?: number;
  values: Record<string, unknown>;
}

/** A table beside that of the users. */
export interface Relation {
  /** The names that it may have. */
  tables: string[];
  /** The names that the column may have by which its rows are found. */
  key: string[];
  /** Default: all. */
  columns?: string[];
  /** Only the rows in which this column has one of these words. */
  where?: [column: string, words: string[]];
  /** Without it there is no point in importing. */
  isNeeded?: boolean;
}

/** A file or a database, read in order and a page at a time. */
export interface Dataset {
  /** The name of the users' table. */
  readonly table: string;
  users(): AsyncIterable<SourceRecord[]>;
  /** The rows of those relations that it has, each with its relation's name. */
  related(relations: Record<string, Relation>): AsyncIterable<[string, SourceRecord][]>;
}

/** The source cannot be read as it is. The message never quotes a value, which may be a secret in the wrong column. */
export class InputError extends Error {}

/** What is left of a name once its case and spacing are ignored. */
export const loose = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
