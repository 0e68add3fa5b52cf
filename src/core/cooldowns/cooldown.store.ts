import { Injectable } from '@nestjs/common';
import { Keyring } from '../../base/crypto/keyring';
import { Database } from '../../base/database/database';
import type { Transaction } from '../../base/database/db';

@Injectable()
export class CooldownStore {
  constructor(
    private readonly database: Database,
    private readonly keyring: Keyring,
  ) {}

  /** True for the one caller, on any instance, that gets `name` until the given time. */
  async claim(tx: Transaction, name: string, until: Date): Promise<boolean> {
    const table = this.database.tables.cooldowns.sql;
    // Hashed, because names hold mail addresses.
    const hash = this.keyring.sign('cooldown', name);
    const values = `INTO ${table} (expires_at, name_hash) VALUES (?, ?)`;
    const insert = tx.engine === 'mysql' ? `INSERT IGNORE ${values}` : `INSERT ${values} ON CONFLICT DO NOTHING`;
    const takeOver = `UPDATE ${table} SET expires_at = ? WHERE name_hash = ? AND expires_at <= ?`;
    return (
      (await tx.execute(takeOver, [until.getTime(), hash, Date.now()])) === 1 ||
      (await tx.execute(insert, [until.getTime(), hash])) === 1
    );
  }
}
