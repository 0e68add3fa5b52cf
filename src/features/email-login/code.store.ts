import { Injectable } from '@nestjs/common';
import { Keyring } from '../../base/crypto/keyring';
import { couldBeToken, hashToken } from '../../base/crypto/tokens';
import { Database } from '../../base/database/database';
import type { Transaction } from '../../base/database/db';
import { type AuthError, fieldError } from '../../base/errors/auth.error';
import { OneTimeKey } from '../../core/keys/one-time-key.entity';
import { codeAsTyped } from '../../core/mail/mailed-code';

const MOST_TRIES = 5;
const SEALED_EMAIL = 'login address';
const CODE = 'login code';

export interface NewChallenge {
  challenge: string;
  email: string;
  expiresAt: Date;
  /** Absent where none is due, as for an unknown address. The challenge then counts tries as usual, and refuses all. */
  code?: string;
  /** Whether the challenge is one of a user's keys as well, and so goes whenever those are voided. */
  isKey?: boolean;
}

/** A challenge that has neither expired nor been used. */
export interface LiveChallenge {
  challenge: string;
  email: string;
  expiresAt: Date;
  codeHash: string | null;
}

/** Challenges, each with the keyed hash of its code. Neither can be worked out from its row. */
@Injectable()
export class CodeStore {
  private readonly table: string;

  constructor(
    private readonly database: Database,
    private readonly keyring: Keyring,
  ) {
    this.table = database.tables.loginCodes.sql;
  }

  async add(tx: Transaction, { challenge, email, expiresAt, code, isKey }: NewChallenge): Promise<void> {
    const hash = hashToken(challenge);
    const codeHash = code ? this.keyring.sign(CODE, `${challenge} ${code}`) : null;
    await tx.execute(
      `INSERT INTO ${this.table} (challenge_hash, key_hash, sealed_email, code_hash, tries, expires_at) VALUES (?, ?, ?, ?, 0, ?)`,
      [hash, isKey ? hash : null, this.keyring.seal(`${SEALED_EMAIL} ${hash}`, email), codeHash, expiresAt.getTime()],
    );
  }

  async find(given: unknown): Promise<LiveChallenge | undefined> {
    if (!couldBeToken(given)) return undefined;
    const challenge = given.trim();
    const hash = hashToken(challenge);
    const [row] = await this.database.read((db) =>
      db.rows<{ sealed_email: string; code_hash: string | null; expires_at: string | number }>(
        `SELECT sealed_email, code_hash, expires_at FROM ${this.table} WHERE challenge_hash = ? AND expires_at > ?`,
        [hash, Date.now()],
      ),
    );
    const email = row && this.keyring.open(`${SEALED_EMAIL} ${hash}`, row.sealed_email)?.text;
    return email
      ? { challenge, email, expiresAt: new Date(Number(row.expires_at)), codeHash: row.code_hash }
      : undefined;
  }

  /** A try is counted before the code is compared, so parallel ones cannot pass the limit. A right one is given back. */
  async tryCode({ challenge, codeHash }: LiveChallenge, typed: unknown): Promise<boolean> {
    const count = (change: string, condition = '') =>
      this.database.write((db) =>
        db.execute(`UPDATE ${this.table} SET tries = tries ${change} WHERE challenge_hash = ?${condition}`, [
          hashToken(challenge),
        ]),
      );
    if ((await count('+ 1', ` AND tries < ${MOST_TRIES}`)) === 0) return false;
    const isRight = this.keyring.verify(CODE, `${challenge} ${codeAsTyped(typed)}`, codeHash ?? '');
    if (isRight) await count('- 1');
    return isRight;
  }

  /** Of parallel uses, only the one that deletes the row goes on. */
  async spend(tx: Transaction, { challenge }: LiveChallenge): Promise<void> {
    const keyHash = hashToken(challenge);
    const deleted = await tx.execute(`DELETE FROM ${this.table} WHERE challenge_hash = ?`, [keyHash]);
    if (deleted === 0) throw wrongCode();
    await tx.manager.delete(OneTimeKey, { keyHash });
  }
}

export const wrongCode = (): AuthError => fieldError('code', 'email_code_incorrect');
