import type { Relation, SourceRecord } from '../dataset';
import type { ColumnMap } from './columns';
import type { Person } from './person';
import type { Row } from './row';

/** The rows of a relation that have that key. */
export type Related = (relation: string, key: string) => Row[];

/** For a CSV file that has no header. */
export interface Headless {
  /** A line with fewer, above the first that has them, is a title. */
  leastCells: number;
  /** Makes proper CSV of a line. */
  mend(line: string): string;
  /** `undefined` if these cells cannot be a row. */
  valuesOf(cells: string[]): SourceRecord['values'] | undefined;
  warning: string;
}

/** How one system's users differ from what the usual columns say. */
export interface Format {
  /** The names that its table of users may have. Without any, it is only ever a file. */
  tables?: string[];
  map?: ColumnMap;
  relations?(table: string): Record<string, Relation>;
  headless?: Headless;
  /** For a file that holds several tables: which of them a record is of, with `undefined` for the users'. */
  sort?: (values: SourceRecord['values']) => { table?: string; values: SourceRecord['values'] };
  read?(row: Row, usual: Person, related: Related): Partial<Person>;
  /** What its exports are known to lack. */
  caveat?: string;
}

/** Other systems' names for the providers that we have presets for. */
const providerNamed = (name: string) =>
  name
    .toLowerCase()
    .replace(/\.com$|[_-]oauth2$/, '')
    .replace(/^(azure|windowslive)$/, 'microsoft');

/** `own` are the names under which the system lists its passwords and codes. */
export const identitiesOf = (pairs: (readonly [provider: string, subject: string])[], ...own: string[]) =>
  pairs.flatMap(([provider, subject]) =>
    provider && !own.includes(provider) ? { provider: providerNamed(provider), subject } : [],
  );
