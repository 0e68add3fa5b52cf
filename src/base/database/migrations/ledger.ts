import { misreadError } from '../connection-checks';
import type { Schema } from './schema';

/** The record of our migrations. Their names are our own constants, so they can stand in SQL as they are. */
export class MigrationLedger {
  private readonly table: string;

  constructor(private readonly schema: Schema) {
    this.table = schema.tables.migrations.sql;
  }

  async read(): Promise<Map<string, 'started' | 'finished'>> {
    const columns = await this.schema.columnsOf('migrations');
    if (columns.length === 0) return new Map();
    if (!columns.includes('gatehouse_migration')) throw this.schema.foreignTableError(['migrations']);
    const rows = (await this.schema.runner.query(`SELECT gatehouse_migration, finished FROM ${this.table}`)) as {
      gatehouse_migration: string;
      finished: unknown;
    }[];
    // MySQL has no literal of a flag's type, so only a real column shows how the driver reads one.
    if (rows.some(({ finished }) => !['boolean', 'number'].includes(typeof finished))) {
      throw misreadError(this.schema.engine);
    }
    return new Map(rows.map((row) => [row.gatehouse_migration, row.finished ? 'finished' : 'started']));
  }

  async start(name: string): Promise<void> {
    const { ascii, flag, time } = this.schema.types;
    await this.schema.create('migrations', {
      columns: [
        `gatehouse_migration ${ascii(100)} NOT NULL PRIMARY KEY`,
        `finished ${flag} NOT NULL`,
        `started_at ${time} NOT NULL`,
      ],
    });
    await this.schema.runner.query(`INSERT INTO ${this.table} VALUES ('${name}', FALSE, ${Date.now()})`);
  }

  async finish(name: string): Promise<void> {
    await this.schema.runner.query(`UPDATE ${this.table} SET finished = TRUE WHERE gatehouse_migration = '${name}'`);
  }

  async forget(name: string): Promise<void> {
    await this.schema.runner.query(`DELETE FROM ${this.table} WHERE gatehouse_migration = '${name}'`);
  }
}
