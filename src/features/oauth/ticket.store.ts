import { Injectable } from '@nestjs/common';
import { Keyring } from '../../base/crypto/keyring';
import { couldBeToken, hashToken, randomToken } from '../../base/crypto/tokens';
import { Database } from '../../base/database/database';
import type { Db } from '../../base/database/db';
import { AuthError } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { isRecord } from '../../base/options/rules';
import { BlockService } from '../../core/blocking/block.service';
import type { Person } from './providers/person';
import { type OAuthAnswer, s256 } from './providers/provider';
import type { Trip } from './trips';

const MOST_TRIES = 5;
const LIFETIME_MS = { login: 2 * 60_000, link: 2 * 60_000, 'sign-up': 30 * 60_000 };

/** Somebody who has no account yet, and must say more first. */
export interface SignUp {
  kind: 'sign-up';
  person: Person;
  remember: boolean;
  /** What they have given, while its address waits for the code that was mailed there. */
  waiting?: { email: string; emailCode: string; details: object };
}

/** What waits for a client's next request. None holds a provider's token. */
export type Waiting =
  | SignUp
  | { kind: 'login'; person: Person; linksByEmail?: boolean; confirms: boolean; remember: boolean }
  | { kind: 'link'; trip: Trip; answer: OAuthAnswer };

export type Ticket<Kind extends Waiting['kind'] = Waiting['kind']> = Extract<Waiting, { kind: Kind }> & {
  hash: string;
  sealed: string;
  expiresAt: Date;
};

/** What a client holds of a ticket. */
export interface OAuthCode {
  code: string;
  /** Needed if the login began with a `challenge`. */
  verifier?: string;
}

/** Of the code with its challenge, so that a wrong verifier finds nothing. */
const hashOf = (code: string, challenge = '') => hashToken(JSON.stringify([code, challenge]));

/** A profile from a form can hold a `Date`, and is judged again when it is read back. */
function keepingDates(this: Record<string, unknown>, name: string, value: unknown): unknown {
  return this[name] instanceof Date ? { $date: value } : value;
}

const withDates = (_: string, value: unknown) =>
  isRecord(value) && typeof value.$date === 'string' ? new Date(value.$date) : value;

/** The one-time codes that stand for what a provider has answered. */
@Injectable()
export class TicketStore {
  private readonly table: string;

  constructor(
    private readonly database: Database,
    private readonly keyring: Keyring,
    private readonly blocks: BlockService,
  ) {
    this.table = database.tables.oauthTickets.sql;
  }

  async issue(waiting: Waiting, challenge: string | undefined, tx?: Db): Promise<string> {
    const code = randomToken(24);
    const hash = hashOf(code, challenge);
    const insert = (db: Db) =>
      db.execute(`INSERT INTO ${this.table} (ticket_hash, sealed_ticket, tries, expires_at) VALUES (?, ?, 0, ?)`, [
        hash,
        this.sealed(hash, waiting),
        Date.now() + LIFETIME_MS[waiting.kind],
      ]);
    await (tx ? insert(tx) : this.database.write(insert));
    return code;
  }

  async find({ code, verifier }: OAuthCode): Promise<Ticket | undefined> {
    if (!couldBeToken(code) || (verifier !== undefined && !couldBeToken(verifier))) return undefined;
    const hash = hashOf(code.trim(), verifier && s256(verifier.trim()));
    const [row] = await this.database.read((db) =>
      db.rows<{ sealed_ticket: string; expires_at: string | number }>(
        `SELECT sealed_ticket, expires_at FROM ${this.table} WHERE ticket_hash = ? AND expires_at > ?`,
        [hash, Date.now()],
      ),
    );
    const json = row && this.keyring.open(`oauth ticket ${hash}`, row.sealed_ticket)?.text;
    if (!json) return undefined;
    return {
      ...(JSON.parse(json, withDates) as Waiting),
      hash,
      sealed: row.sealed_ticket,
      expiresAt: new Date(Number(row.expires_at)),
    };
  }

  /** Throws `oauth_expired`, and counts that against the address. Nothing here can be guessed, so no captcha is asked for. */
  async get<Kind extends Waiting['kind']>(given: OAuthCode, kinds: Kind[], client: AuthClient): Promise<Ticket<Kind>> {
    await this.blocks.refuseBlocked(client);
    const ticket = await this.find(given);
    if (kinds.some((kind) => kind === ticket?.kind)) return ticket as Ticket<Kind>;
    await this.blocks.recordFailure(client.ip);
    throw new AuthError('oauth_expired');
  }

  /** A new mailed code comes with new tries. Only the ticket that was read is changed, so no older code can get them. */
  async rewrite(db: Db, ticket: Ticket<'sign-up'>, changes: Partial<SignUp>, hasNewCode = false): Promise<void> {
    const { hash, sealed, kind, person, remember, waiting } = ticket;
    const sql = `UPDATE ${this.table} SET sealed_ticket = ?${hasNewCode ? ', tries = 0' : ''} WHERE ticket_hash = ? AND sealed_ticket = ?`;
    const changed = this.sealed(hash, { kind, person, remember, waiting, ...changes });
    if ((await db.execute(sql, [changed, hash, sealed])) === 0)
      throw new AuthError('too_many_requests', { retryAfter: 1 });
  }

  /** For before a mailed code is compared, so that parallel tries cannot pass the limit. False if that code has none left. */
  async takeTry({ hash, sealed }: Ticket): Promise<boolean> {
    const sql = `UPDATE ${this.table} SET tries = tries + 1 WHERE ticket_hash = ? AND sealed_ticket = ? AND tries < ${MOST_TRIES}`;
    return (await this.database.write((db) => db.execute(sql, [hash, sealed]))) === 1;
  }

  /** Of parallel uses, only the one that deletes the row goes on. */
  async spend({ hash }: Ticket, tx?: Db): Promise<void> {
    const remove = (db: Db) => db.execute(`DELETE FROM ${this.table} WHERE ticket_hash = ?`, [hash]);
    if ((await (tx ? remove(tx) : this.database.write(remove))) === 0) throw new AuthError('oauth_expired');
  }

  private sealed(hash: string, waiting: Waiting): string {
    return this.keyring.seal(`oauth ticket ${hash}`, JSON.stringify(waiting, keepingDates));
  }
}
