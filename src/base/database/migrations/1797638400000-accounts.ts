import type { ColumnTypes } from './schema';
import { TableMigration, type TableShapes } from './table-migration';

export class GatehouseAccounts1797638400000 extends TableMigration {
  readonly name = 'GatehouseAccounts1797638400000';

  protected tables({ id, serial, time, flag, longText, text, ascii }: ColumnTypes): TableShapes {
    const hash = ascii(64);
    return {
      users: {
        columns: [
          `id ${id}`,
          `email ${text(254)} NOT NULL`,
          `password_hash ${text(1024)}`,
          'password_version integer NOT NULL DEFAULT 0',
          `status ${ascii(16)} NOT NULL`,
          `two_factor_enabled ${flag} NOT NULL`,
          `language ${ascii(35)}`,
          `profile ${longText} NOT NULL`,
          `metadata ${longText} NOT NULL`,
          `created_at ${time} NOT NULL`,
        ],
        unique: { email: 'email' },
      },
      sessions: {
        columns: [
          `id ${serial}`,
          'user_id integer NOT NULL',
          `token_hash ${hash} NOT NULL`,
          `device_hash ${hash}`,
          `remember ${flag} NOT NULL`,
          `ip ${ascii(45)}`,
          `user_agent ${text(255)}`,
          `created_at ${time} NOT NULL`,
          `expires_at ${time} NOT NULL`,
        ],
        unique: { token: 'token_hash' },
        indexes: { user: 'user_id', expiry: 'expires_at' },
        parents: { user_id: ['users', 'id'] },
      },
      keys: {
        columns: [
          `key_hash ${hash} NOT NULL PRIMARY KEY`,
          'user_id integer NOT NULL',
          `purpose ${ascii(32)} NOT NULL`,
          `payload ${longText} NOT NULL`,
          `expires_at ${time} NOT NULL`,
        ],
        indexes: { user: 'user_id', expiry: 'expires_at' },
        parents: { user_id: ['users', 'id'] },
      },
      attempts: {
        columns: [
          `subject ${ascii(100)} NOT NULL`,
          `ticket ${ascii(32)} NOT NULL`,
          `failed ${flag} NOT NULL`,
          `expires_at ${time} NOT NULL`,
          'PRIMARY KEY (subject, ticket)',
        ],
        indexes: { expiry: 'expires_at' },
      },
      cooldowns: {
        columns: [`name_hash ${hash} NOT NULL PRIMARY KEY`, `expires_at ${time} NOT NULL`],
        indexes: { expiry: 'expires_at' },
      },
      outbox: {
        columns: [
          `id ${serial}`,
          'user_id integer NOT NULL',
          `key_hash ${hash}`,
          `sealed_mail ${longText} NOT NULL`,
          'tries integer NOT NULL',
          `due_at ${time} NOT NULL`,
          `expires_at ${time} NOT NULL`,
        ],
        indexes: { user: 'user_id', key: 'key_hash', due: 'due_at' },
        parents: { user_id: ['users', 'id'], key_hash: ['keys', 'key_hash'] },
      },
      secondFactors: {
        columns: [
          'user_id integer NOT NULL PRIMARY KEY',
          `sealed_secret ${ascii(255)} NOT NULL`,
          'last_step integer NOT NULL',
        ],
        parents: { user_id: ['users', 'id'] },
      },
      recoveryCodes: {
        columns: ['user_id integer NOT NULL', `code_hash ${hash} NOT NULL`, 'PRIMARY KEY (user_id, code_hash)'],
        parents: { user_id: ['users', 'id'] },
      },
      audit: {
        columns: [
          `id ${serial}`,
          'user_id integer',
          `event ${ascii(64)} NOT NULL`,
          `ip ${ascii(45)}`,
          `user_agent ${text(255)}`,
          `details ${longText} NOT NULL`,
          `created_at ${time} NOT NULL`,
        ],
        indexes: { user: 'user_id, id', time: 'created_at' },
        parents: { user_id: ['users', 'id'] },
      },
    };
  }
}
