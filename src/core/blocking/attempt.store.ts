import { Injectable } from '@nestjs/common';
import { BatchedLookup } from '../../base/database/batched-lookup';
import { Database } from '../../base/database/database';
import type { Db } from '../../base/database/db';

export interface Tally {
  failures: number;
  /** Guesses that are being checked right now, on any instance. */
  inFlight: number;
  /** When the oldest failure stops counting. */
  firstExpiry: number;
}

const NONE: Tally = { failures: 0, inFlight: 0, firstExpiry: 0 };

interface TallyRow {
  subject: string;
  failed: boolean | number;
  total: string | number;
  first_expiry: string | number;
}

@Injectable()
export class AttemptStore {
  private readonly table: string;
  private readonly tallies = new BatchedLookup((subjects) => this.database.read((db) => this.count(db, subjects)));

  constructor(private readonly database: Database) {
    this.table = database.tables.attempts.sql;
  }

  async tally(subject: string): Promise<Tally> {
    return (await this.tallies.find(subject)) ?? NONE;
  }

  async add(subjects: readonly string[], ticket: string, failed: boolean, expiresAt: Date): Promise<void> {
    if (subjects.length === 0) return;
    const rows = subjects.map(() => `(?, ?, ${failed ? 'TRUE' : 'FALSE'}, ?)`).join(', ');
    const values = subjects.flatMap((subject) => [subject, ticket, expiresAt.getTime()]);
    const sql = `INSERT INTO ${this.table} (subject, ticket, failed, expires_at) VALUES ${rows}`;
    await this.database.write((db) => db.execute(sql, values));
  }

  fail(subjects: readonly string[], ticket: string, expiresAt: Date): Promise<void> {
    return this.change(
      `UPDATE ${this.table} SET failed = TRUE, expires_at = ?`,
      [expiresAt.getTime()],
      subjects,
      ticket,
    );
  }

  remove(subjects: readonly string[], ticket: string): Promise<void> {
    return this.change(`DELETE FROM ${this.table}`, [], subjects, ticket);
  }

  /** Answers how many failures were forgotten. */
  clear(db: Db, subjects: readonly string[]): Promise<number> {
    const [listed, parameters] = db.anyOf('subject', subjects);
    return db.execute(`DELETE FROM ${this.table} WHERE ${listed} AND failed = TRUE`, parameters);
  }

  private async change(statement: string, values: unknown[], subjects: readonly string[], ticket: string) {
    await this.database.write((db) => {
      const [listed, parameters] = db.anyOf('subject', subjects);
      return db.execute(`${statement} WHERE ${listed} AND ticket = ?`, [...values, ...parameters, ticket]);
    });
  }

  private async count(db: Db, subjects: string[]): Promise<Map<string, Tally>> {
    const [listed, parameters] = db.anyOf('subject', subjects);
    const rows = await db.rows<TallyRow>(
      `SELECT subject, failed, COUNT(*) AS total, MIN(expires_at) AS first_expiry FROM ${this.table} ` +
        `WHERE ${listed} AND expires_at > ? GROUP BY subject, failed`,
      [...parameters, Date.now()],
    );
    const tallies = new Map<string, Tally>();
    for (const { subject, failed, total, first_expiry } of rows) {
      const part = failed
        ? { failures: Number(total), firstExpiry: Number(first_expiry) }
        : { inFlight: Number(total) };
      tallies.set(subject, { ...(tallies.get(subject) ?? NONE), ...part });
    }
    return tallies;
  }
}
