import type { Feature } from '../../web/feature';
import { inputField } from '../../web/pages/views/fields';
import { GatehouseUsernames1797724800002 } from './1797724800002-usernames';
import { GatehouseUsernameStarts1797724800006 } from './1797724800006-username-starts';
import { IMPORTED_NAMES } from './imported-names';
import { fold } from './username-rules';
import { UsernameField } from './username.field';
import { UsernameStore } from './username.store';
import { ERRORS, OPTIONS } from './usernames.names';

export const usernames: Feature = {
  options: OPTIONS,
  isOn: (config) => config.usernames !== false,
  errors: ERRORS,
  tables: ['usernames'],
  migrations: [GatehouseUsernames1797724800002],
  indexes: [GatehouseUsernameStarts1797724800006],
  expiring: ['usernames'],
  providers: [UsernameStore, UsernameField],
  imported: IMPORTED_NAMES,
  chosenField: {
    provider: UsernameField,
    field: 'username',
    errors: Object.keys(ERRORS) as (keyof typeof ERRORS)[],
    search: { table: 'usernames', column: 'name_key', fold },
  },
  userExtras: [
    {
      field: 'username',
      sql: (tables) => `(SELECT n.name FROM ${tables.usernames.sql} n WHERE n.user_id = u.id)`,
      read: (name) => name,
      schema: { type: 'string', nullable: true },
    },
  ],
  chosenControl: (visit, user) =>
    inputField(visit, 'username', 'page_username', 'text', {
      required: visit.config.usernames && visit.config.usernames.required && user?.username !== null,
      value: user?.username ?? '',
      // Not `username`, which a password manager would save in place of the address.
      autocomplete: 'nickname',
      literal: true,
    }),
  loginField: (field, { text }) => ({ ...field, label: text('page_email_or_username'), type: 'text', literal: true }),
};
