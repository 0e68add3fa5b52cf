import { Injectable } from '@nestjs/common';
import { Database } from '../../base/database/database';

/** A public key, as a JWK. */
export interface PublishedKey {
  kty: 'EC';
  crv: 'P-256';
  x: string;
  y: string;
  kid: string;
  alg: 'ES256';
  use: 'sig';
}

export interface StoredKey {
  generation: number;
  published: PublishedKey;
  sealed: string;
  signsFrom: number;
  /** Of the tokens that it has signed, in milliseconds. The option may have been longer than it is now. */
  longestLifetime: number;
}

interface Row {
  generation: number;
  public_key: string;
  sealed_key: string;
  signs_from: string | number;
  longest_lifetime: string | number;
}

@Injectable()
export class SigningKeyStore {
  private readonly table: string;

  constructor(private readonly database: Database) {
    this.table = database.tables.signingKeys.sql;
  }

  /** Newest first. */
  async all(): Promise<StoredKey[]> {
    const rows = await this.database.read((db) => db.rows<Row>(`SELECT * FROM ${this.table} ORDER BY generation DESC`));
    return rows.map((row) => ({
      generation: row.generation,
      published: JSON.parse(row.public_key) as PublishedKey,
      sealed: row.sealed_key,
      signsFrom: Number(row.signs_from),
      longestLifetime: Number(row.longest_lifetime),
    }));
  }

  /** False if somebody else has added that generation. */
  add({ generation, published, sealed, signsFrom, longestLifetime }: StoredKey): Promise<boolean> {
    const into = `${this.table} (generation, public_key, sealed_key, signs_from, longest_lifetime) VALUES (?, ?, ?, ?, ?)`;
    const values = [generation, JSON.stringify(published), sealed, signsFrom, longestLifetime];
    return this.database.write((db) => db.insertIfNew(into, values));
  }

  raiseLifetime({ generation }: StoredKey, lifetime: number): Promise<unknown> {
    const sql = `UPDATE ${this.table} SET longest_lifetime = ? WHERE generation = ? AND longest_lifetime < ?`;
    return this.database.write((db) => db.execute(sql, [lifetime, generation, lifetime]));
  }

  reseal({ generation }: StoredKey, sealed: string): Promise<unknown> {
    const sql = `UPDATE ${this.table} SET sealed_key = ? WHERE generation = ?`;
    return this.database.write((db) => db.execute(sql, [sealed, generation]));
  }

  remove({ generation }: StoredKey): Promise<unknown> {
    return this.database.write((db) => db.execute(`DELETE FROM ${this.table} WHERE generation = ?`, [generation]));
  }
}
