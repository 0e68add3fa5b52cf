import type { Keyring } from '../../base/crypto/keyring';
import type { Database } from '../../base/database/database';
import type { Db } from '../../base/database/db';
import { SEALED_MAIL } from '../mail/mail.courier';
import { OutboxMail } from '../mail/outbox-mail.entity';

const SAMPLED_ROWS = 20;

/** Rows that `site.key` encrypts. */
export interface SealedRows {
  /** What to call them, in the plural. */
  name: string;
  /** What an operator can do about those whose key is lost. */
  remedy?: string;
  /** Whether the keyring opens each of the newest `count`. */
  sample(db: Db, keyring: Keyring, count: number): Promise<boolean[]>;
}

export interface AddsSealedRows {
  sealedRows?: SealedRows;
}

const QUEUED_MAIL: SealedRows = {
  name: 'mail',
  async sample({ manager }, keyring, take) {
    const mails = await manager.find(OutboxMail, { order: { id: 'DESC' }, take });
    return mails.map(({ sealedMail }) => keyring.open(SEALED_MAIL, sealedMail) !== undefined);
  },
};

/** Tries a key on what the database holds, for when no check value can vouch for it. */
export class SealedSamples {
  readonly names: string;
  readonly remedies: string[];
  private readonly kinds: SealedRows[];

  constructor(features: readonly AddsSealedRows[]) {
    this.kinds = [QUEUED_MAIL, ...features.flatMap(({ sealedRows }) => sealedRows ?? [])];
    this.names = this.kinds.map(({ name }) => name).join(' or ');
    this.remedies = this.kinds.flatMap(({ remedy }) => remedy ?? []);
  }

  /** With no such rows it opens `all`. */
  openedBy(keyring: Keyring, database: Database): Promise<'all' | 'some' | 'none'> {
    return database.read(async (db) => {
      const opened: boolean[] = [];
      for (const kind of this.kinds) opened.push(...(await kind.sample(db, keyring, SAMPLED_ROWS)));
      if (!opened.includes(false)) return 'all';
      return opened.includes(true) ? 'some' : 'none';
    });
  }
}
