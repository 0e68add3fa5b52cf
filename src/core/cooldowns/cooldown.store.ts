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
    const takeOver = `UPDATE ${table} SET expires_at = ? WHERE name_hash = ? AND expires_at <= ?`;
    return (
      (await tx.execute(takeOver, [until.getTime(), hash, Date.now()])) === 1 ||
      (await tx.insertIfNew(`${table} (expires_at, name_hash) VALUES (?, ?)`, [until.getTime(), hash]))
    );
  }
}
