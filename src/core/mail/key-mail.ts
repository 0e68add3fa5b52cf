import { Inject, Injectable } from '@nestjs/common';
import type { Transaction } from '../../base/database/db';
import type { AuthClient } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { type IssuedKey, KeyStore } from '../keys/key.store';
import { MessageService } from '../messages/message.service';
import type { User } from '../users/user.entity';
import { Outbox } from './outbox';

const KINDS = {
  activation: { purpose: 'activation', lifetime: 'activationLifetime' },
  'choose-password': { purpose: 'reset', lifetime: 'activationLifetime' },
  reset: { purpose: 'reset', lifetime: 'resetLifetime' },
  'confirm-email': { purpose: 'email-change', lifetime: 'activationLifetime' },
} as const;

export type KeyMailKind = keyof typeof KINDS;

/** With mail suppressed, the key that the caller must deliver. Otherwise, and if no key was made, it is empty. */
export interface KeyDelivery {
  key?: string;
  expiresAt?: Date;
  /** Which page the key is for. A pending account that has no password gets a `reset` key. */
  purpose?: 'activation' | 'reset' | 'email-change';
}

/** Makes a key and mails it. */
@Injectable()
export class KeyMail {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly keys: KeyStore,
    private readonly outbox: Outbox,
    private readonly messages: MessageService,
  ) {}

  /** Answers `undefined` when it is too soon for another. The last key then stays good, so asking cannot void it. */
  async sendIfDue(tx: Transaction, kind: KeyMailKind, user: User, client: AuthClient, to = user.email) {
    return (await this.outbox.takeTurn(tx, kind, to)) ? this.send(tx, kind, user, client, to) : undefined;
  }

  async send(
    tx: Transaction,
    kind: KeyMailKind,
    user: User,
    client: AuthClient,
    to = user.email,
  ): Promise<KeyDelivery> {
    const { purpose, lifetime } = KINDS[kind];
    await this.keys.void(tx, user.id, purpose);
    const payload = purpose === 'email-change' ? { email: to } : {};
    const key: IssuedKey = await this.keys.issue(tx, user.id, purpose, this.config.keys[lifetime], payload);
    if (this.outbox.isSuppressed(kind)) return { ...key, purpose };
    await this.outbox.add(tx, kind, user, { to, key, language: this.messages.match(client.language) });
    return {};
  }

  /** Tells an owner that somebody tried to take their address. The one who tried is told nothing. */
  async tellOwner(tx: Transaction, owner: User): Promise<void> {
    if (await this.outbox.takeTurn(tx, 'already-registered', owner.email)) {
      await this.outbox.add(tx, 'already-registered', owner);
    }
  }
}
