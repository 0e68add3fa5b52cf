import type { TableKey } from '../../../base/options/tables.options';

// PHPAuth has no second factor, so an import must never be a way around one of ours.

/** The column of the users table that says whether a user has one. */
export const FACTOR_COLUMN = 'two_factor_enabled';

/** Where one is kept, from the moment that its set-up begins. */
export const FACTOR_TABLES: TableKey[] = ['secondFactors', 'recoveryCodes'];
