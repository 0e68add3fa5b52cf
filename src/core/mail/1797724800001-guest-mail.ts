import { betweenOthers } from '../../base/database/migrations/between-others';
import { RecordedMigration } from '../../base/database/migrations/recorded-migration';
import type { Schema } from '../../base/database/migrations/schema';

/** Lets the outbox hold mail to somebody who has no account. For the features that send such mail. */
export class GatehouseGuestMail1797724800001 extends RecordedMigration {
  readonly name = 'GatehouseGuestMail1797724800001';
  protected override readonly isOptional = true;

  protected clash(): Promise<undefined> {
    return Promise.resolve(undefined);
  }

  protected apply(schema: Schema): Promise<void> {
    if (schema.engine === 'sqlite') return this.rebuild(schema);
    const change = schema.engine === 'mysql' ? 'MODIFY user_id integer NULL' : 'ALTER COLUMN user_id DROP NOT NULL';
    return betweenOthers(schema, () => schema.runner.query(`ALTER TABLE ${schema.tables.outbox.sql} ${change}`));
  }

  /** The column may stay as it is, since no earlier version puts NULL there. */
  protected async revert({ runner, tables }: Schema): Promise<void> {
    await runner.query(`DELETE FROM ${tables.outbox.sql} WHERE user_id IS NULL`);
  }

  /** SQLite cannot alter a column. */
  private async rebuild(schema: Schema): Promise<void> {
    const { runner, tables, types } = schema;
    await runner.query(`CREATE TEMP TABLE gatehouse_outbox_copy AS SELECT * FROM ${tables.outbox.sql}`);
    await schema.drop('outbox');
    await schema.create('outbox', {
      columns: [
        `id ${types.serial}`,
        'user_id integer',
        `key_hash ${types.ascii(64)}`,
        `sealed_mail ${types.longText} NOT NULL`,
        'tries integer NOT NULL',
        `due_at ${types.time} NOT NULL`,
        `expires_at ${types.time} NOT NULL`,
      ],
      indexes: { user: 'user_id', key: 'key_hash', due: 'due_at' },
      parents: { user_id: ['users', 'id'], key_hash: ['keys', 'key_hash'] },
    });
    await runner.query(`INSERT INTO ${tables.outbox.sql} SELECT * FROM gatehouse_outbox_copy`);
    await runner.query('DROP TABLE gatehouse_outbox_copy');
  }
}
