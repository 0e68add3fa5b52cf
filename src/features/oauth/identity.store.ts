import { Injectable } from '@nestjs/common';
import { hashToken } from '../../base/crypto/tokens';
import { Database } from '../../base/database/database';
import type { Db, Transaction } from '../../base/database/db';
import type { WayIn } from '../../core/login/ways-in';
import { providersIn } from './oauth.options';
import { canIssueAs } from './providers/discovery';
import type { Person } from './providers/person';

/** An account at a provider, which logs one user in. */
export interface Identity {
  id: number;
  /** The key in `oauth.providers` by which it was last used. */
  provider: string;
  issuer: string;
  subject: string;
  /** Its address or name there, as last seen. It is only ever shown. */
  name: string | null;
  createdAt: Date;
  lastUsedAt: Date | null;
}

interface Row extends Pick<Identity, 'provider' | 'issuer' | 'subject' | 'name'> {
  id: string | number;
  user_id: number;
  created_at: string | number;
  last_used_at: string | number | null;
}

function read({ id, provider, issuer, subject, name, created_at, last_used_at }: Row): Identity {
  const lastUsedAt = last_used_at === null ? null : new Date(Number(last_used_at));
  return { id: Number(id), provider, issuer, subject, name, createdAt: new Date(Number(created_at)), lastUsedAt };
}

export const identityHash = ({ issuer, subject }: Pick<Person, 'issuer' | 'subject'>): string =>
  hashToken(JSON.stringify([issuer, subject]));

export const methodOf = (provider: string): string => `oauth:${provider}`;

export const IDENTITY_WAY: WayIn = {
  methods: (config) => providersIn(config).map(({ name }) => methodOf(name)),
  route: 'oauth',
  // One whose provider has left the options is no way in.
  async of(db, user, { identities }, config) {
    const rows = await db.rows<Row>(`SELECT issuer, provider FROM ${identities.sql} WHERE user_id = ?`, [user.id]);
    const usable = rows.filter(({ issuer }) => providersIn(config).some((provider) => canIssueAs(provider, issuer)));
    return usable.map(({ provider }) => methodOf(provider));
  },
  async removeAll(tx, user, { identities }) {
    await tx.execute(`DELETE FROM ${identities.sql} WHERE user_id = ?`, [user.id]);
  },
};

/** Whatever takes a transaction needs the user locked in it. */
@Injectable()
export class IdentityStore {
  private readonly table: string;

  constructor(private readonly database: Database) {
    this.table = database.tables.identities.sql;
  }

  async ownerOf(person: Person): Promise<number | undefined> {
    const [row] = await this.database.read((db) => this.select(db, 'identity_hash', identityHash(person)));
    return row?.user_id;
  }

  /** Oldest first. */
  async allOf(userId: number, tx?: Transaction): Promise<Identity[]> {
    const select = (db: Db) => this.select(db, 'user_id', userId);
    return (await (tx ? select(tx) : this.database.read(select))).map(read);
  }

  /** Answers `undefined` if any user has it already. The unique index decides, so parallel requests cannot both win. */
  async add(tx: Transaction, userId: number, person: Person): Promise<Identity | undefined> {
    const { issuer, subject, provider, name } = person;
    const isNew = await tx.insertIfNew(
      `${this.table} (user_id, identity_hash, issuer, subject, provider, name, created_at) VALUES (?, ?, ?, ?, ?, ?, ?)`,
      [userId, identityHash(person), issuer, subject, provider, name, Date.now()],
    );
    return isNew ? (await this.select(tx, 'identity_hash', identityHash(person))).map(read)[0] : undefined;
  }

  /** False if it is not this user's. */
  async recordUse(tx: Transaction, userId: number, person: Person): Promise<boolean> {
    const sql = `UPDATE ${this.table} SET provider = ?, name = COALESCE(?, name), last_used_at = ? WHERE identity_hash = ? AND user_id = ?`;
    return (await tx.execute(sql, [person.provider, person.name, Date.now(), identityHash(person), userId])) === 1;
  }

  async remove(tx: Transaction, id: number): Promise<void> {
    await tx.execute(`DELETE FROM ${this.table} WHERE id = ?`, [id]);
  }

  private select(db: Db, column: string, value: unknown): Promise<Row[]> {
    return db.rows<Row>(`SELECT * FROM ${this.table} WHERE ${column} = ? ORDER BY id`, [value]);
  }
}
