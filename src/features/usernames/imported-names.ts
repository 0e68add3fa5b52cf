import { AuthError } from '../../base/errors/auth.error';
import type { ImportedRows } from '../../core/users/imported-rows';
import { checkUsername, fold } from './username-rules';
import { LONGEST_USERNAME } from './usernames.names';

/** As for a name that the host sets, none is reserved. Nor do the lengths of a new name apply to an old one. */
export const IMPORTED_NAMES: ImportedRows = {
  what: 'username',
  table: 'usernames',
  unique: 'name_key',
  rowsOf({ username }) {
    if (!username) return [];
    try {
      const name = checkUsername(username, { minLength: 1, maxLength: LONGEST_USERNAME });
      return [{ name_key: fold(name), name }];
    } catch (error) {
      if (error instanceof AuthError) return [undefined];
      throw error;
    }
  },
};
