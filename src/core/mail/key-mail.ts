import { Inject, Injectable } from '@nestjs/common';
import type { Transaction } from '../../base/database/db';
import type { AuthClient } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { BlockService } from '../blocking/block.service';
import { type FoundKey, type KeyKind, KeyStore } from '../keys/key.store';
import type { MailedKeyPurpose } from '../keys/one-time-key.entity';
import { MessageService } from '../messages/message.service';
import type { User } from '../users/user.entity';
import type { KeyedMail } from './mail-catalog';
import { Outbox } from './outbox';

/** With mail suppressed, the key that the caller must deliver. Otherwise, and if no key was made, it is empty. */
export interface KeyDelivery {
  key?: string;
  expiresAt?: Date;
  /** Which page the key is for. A pending account that has no password gets a `reset` key. */
  purpose?: MailedKeyPurpose;
}

/** Mails keys, and takes them back. */
@Injectable()
export class KeyMail {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly keys: KeyStore,
    private readonly outbox: Outbox,
    private readonly messages: MessageService,
    private readonly blocks: BlockService,
  ) {}

  /**
   * Answers `undefined` when it is too soon for another. The last key then stays good, so asking cannot void it.
   * With `newEmail`, the key goes there and remembers it.
   */
  async sendIfDue(tx: Transaction, mail: KeyedMail, user: User, client: AuthClient, newEmail?: string) {
    const isDue = await this.outbox.takeTurn(tx, mail.kind, newEmail ?? user.email);
    return isDue ? this.send(tx, mail, user, client, newEmail) : undefined;
  }

  /** For a new account, which always gets its mail. It takes the turn, so that a resend must wait. */
  async sendFirst(tx: Transaction, mail: KeyedMail, user: User, client: AuthClient): Promise<KeyDelivery> {
    await this.outbox.takeTurn(tx, mail.kind, user.email);
    return this.send(tx, mail, user, client);
  }

  /** A key that a user has brought back. A wrong one counts against the address. */
  find(key: unknown, kind: KeyKind, client: AuthClient): Promise<FoundKey> {
    return this.blocks.guess(client, undefined, () => this.keys.find(key, kind));
  }

  /** Tells an owner that somebody tried to take their address. The one who tried is told nothing. */
  async tellOwner(tx: Transaction, owner: User): Promise<void> {
    if (await this.outbox.takeTurn(tx, 'already-registered', owner.email)) {
      await this.outbox.add(tx, 'already-registered', owner);
    }
  }

  private async send(
    tx: Transaction,
    { kind, carries }: KeyedMail,
    user: User,
    client: AuthClient,
    newEmail?: string,
  ): Promise<KeyDelivery> {
    const { purpose } = carries.key;
    await this.keys.void(tx, user.id, purpose);
    const key = await this.keys.issue(tx, user.id, purpose, this.config.keys[carries.lifetime], { email: newEmail });
    if (this.outbox.isSuppressed(kind)) return { ...key, purpose };
    await this.outbox.add(tx, kind, user, { to: newEmail, key, language: this.messages.match(client.language) });
    return {};
  }
}
