import { Inject, Injectable } from '@nestjs/common';
import type { Transaction } from '../../base/database/db';
import { AuthError, requireOn } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { AuthEvents } from '../../core/events/auth-events';
import { Outbox } from '../../core/mail/outbox';
import type { User } from '../../core/users/user.entity';
import type { ApiKey } from './api-key';
import { ApiKeyStore, type KeyTerms } from './api-key.store';
import { newKey } from './key-text';

export interface NewApiKey {
  /** It cannot be shown again. */
  key: string;
  apiKey: ApiKey;
}

/** Changes a user's keys, with the mail and the events that say so. The user must be locked. */
@Injectable()
export class KeyChanges {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly store: ApiKeyStore,
    private readonly outbox: Outbox,
    private readonly events: AuthEvents,
  ) {
    if (!config.apiKeys) return;
    // Whoever registered another person's address must keep no way into that account.
    events.recordWith(async (tx, event, client) => {
      if (event.name === 'account.claimed') await this.revoke(tx, event.user, () => true, client);
    });
  }

  async create(tx: Transaction, user: User, terms: KeyTerms, client: AuthClient): Promise<NewApiKey> {
    const { prefix, limit } = requireOn(this.config.apiKeys);
    if (user.status !== 'active')
      throw new AuthError(user.status === 'pending' ? 'account_inactive' : 'account_disabled');
    if ((await this.store.allOf(user.id, tx)).length >= limit)
      throw new AuthError('api_key_limit', { params: { max: limit } });
    const key = newKey(prefix);
    const apiKey = await this.store.add(tx, user.id, key, terms);
    await this.outbox.add(tx, 'api-key-created', user);
    await this.events.emit(tx, 'api-key.created', { user, apiKeyId: apiKey.id }, client);
    return { key, apiKey };
  }

  /** Answers how many it has revoked. */
  async revoke(tx: Transaction, user: User, isMeant: (apiKey: ApiKey) => boolean, client: AuthClient): Promise<number> {
    const meant = (await this.store.allOf(user.id, tx)).filter(isMeant);
    for (const { id } of meant) {
      await this.store.remove(tx, id);
      await this.events.emit(tx, 'api-key.revoked', { user, apiKeyId: id }, client);
    }
    return meant.length;
  }
}
