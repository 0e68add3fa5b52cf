import type { AuthOptions } from '../../base/options/auth.options';
import type { TableKey } from '../../base/options/tables.options';

/** What another system may know of a user, which features keep in tables of their own. */
export interface Belongings {
  username: string;
  roles: string[];
  /** `provider` is a preset's name, where there is one for it. */
  identities: { provider: string; subject: string }[];
}

export type ImportedRow = Record<string, string | number | null>;

export interface ImportedRows {
  what: 'username' | 'role' | 'identity';
  table: TableKey;
  /** The column whose values no two users may share. */
  unique?: string;
  /** Rows without their `user_id`, and `undefined` for each thing that cannot be stored. `options` are the app's, if known. */
  rowsOf(from: Belongings, options: AuthOptions | undefined): (ImportedRow | undefined)[];
}

export interface AddsImportedRows {
  imported?: ImportedRows;
}
