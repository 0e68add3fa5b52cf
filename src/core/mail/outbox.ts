import { Inject, Injectable } from '@nestjs/common';
import { Keyring } from '../../base/crypto/keyring';
import { hashToken } from '../../base/crypto/tokens';
import type { Transaction } from '../../base/database/db';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import type { MailKind } from '../../base/options/mail.options';
import { CooldownStore } from '../cooldowns/cooldown.store';
import type { IssuedKey } from '../keys/key.store';
import type { User } from '../users/user.entity';
import { MailCatalog } from './mail-catalog';
import { SEALED_MAIL } from './mail.courier';
import type { QueuedMail } from './mail.renderer';
import { OutboxMail } from './outbox-mail.entity';
import { OutboxWorker } from './outbox.worker';

const KEYLESS_MAIL_LIFE_MS = 3 * 24 * 60 * 60 * 1000;
const GUEST = 0;

interface MailDetails {
  /** Default: the user's address. */
  to?: string;
  /** Used if the user has no language yet. */
  language?: string | null;
  /** The mail is voided with it, unless it is to a guest, who can have no key in our table. */
  key?: IssuedKey;
  /** In place of a key. The mail is voided with `voidWith`, a key that it does not carry. */
  code?: { code: string; expiresAt: Date; voidWith?: string };
  params?: Record<string, string>;
}

type Recipient = Pick<User, 'id' | 'email' | 'language'>;

/** Somebody who has no account. Mail to one needs `GatehouseGuestMail1797724800001`. */
export const guestAt = (email: string): Recipient => ({ id: GUEST, email, language: null });

/** Mail is written in the transaction of the change that it reports, so there is never one without the other. */
@Injectable()
export class Outbox {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly catalog: MailCatalog,
    private readonly keyring: Keyring,
    private readonly cooldowns: CooldownStore,
    private readonly worker: OutboxWorker,
  ) {}

  isSuppressed(kind: MailKind): boolean {
    const { suppress } = this.config.mail;
    if (typeof suppress === 'boolean') return suppress;
    const { suppressedWith } = this.catalog.of(kind);
    return suppressedWith !== undefined && suppress[suppressedWith];
  }

  /**
   * For mail that anyone can ask for: true at most once in `keys.resendAfter`. Each kind has its own turn,
   * or a stream of registrations could keep an owner's reset mail from ever being sent.
   */
  async takeTurn(tx: Transaction, kind: MailKind, to: string): Promise<boolean> {
    const { resendAfter } = this.config.keys;
    return resendAfter.milliseconds === 0 || this.cooldowns.claim(tx, `mail ${kind} ${to}`, resendAfter.after());
  }

  async add(tx: Transaction, kind: MailKind, user: Recipient, details: MailDetails = {}): Promise<void> {
    if (this.isSuppressed(kind)) return;
    const { to = user.email, language = null, key, code, params = {} } = details;
    const at = Date.now();
    const [expiresAt, parent] = [
      (key ?? code)?.expiresAt,
      code?.voidWith ?? (user.id === GUEST ? undefined : key?.key),
    ];
    const secret = { key: key?.key, code: code?.code, expiresAt: expiresAt?.getTime() };
    const mail: QueuedMail = { kind, to, language: user.language ?? language, at, params, ...secret };
    await tx.manager.insert(OutboxMail, {
      userId: user.id,
      keyHash: parent ? hashToken(parent) : null,
      sealedMail: this.keyring.seal(SEALED_MAIL, JSON.stringify(mail)),
      tries: 0,
      dueAt: new Date(at),
      expiresAt: expiresAt ?? new Date(at + KEYLESS_MAIL_LIFE_MS),
    });
    tx.afterCommit(() => this.worker.wake());
  }
}
