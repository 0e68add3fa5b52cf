import { Inject, Injectable } from '@nestjs/common';
import { AuthError, requireOn } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { type Id, readId } from '../../base/validation/arguments';
import { AskingSession } from '../../core/sessions/asking-session';
import { UserStore, readUserId } from '../../core/users/user.store';
import type { ApiKey } from './api-key';
import { type ActiveApiKey, ApiKeyStore } from './api-key.store';
import { KeyChanges, type NewApiKey } from './key-changes';
import { KeyLookup } from './key-lookup';
import { type ApiKeyInput, checkTerms } from './key-terms';

/** Its methods throw `function_disabled` unless the option `apiKeys` is given. */
@Injectable()
export class ApiKeyService {
  /** @internal */
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly users: UserStore,
    private readonly asking: AskingSession,
    private readonly store: ApiKeyStore,
    private readonly changes: KeyChanges,
    private readonly lookup: KeyLookup,
  ) {}

  /** Needs a fresh session, if the client names a session of that user. A client that came with a key is refused. */
  async create(userId: Id, input: ApiKeyInput, client: AuthClient = {}): Promise<NewApiKey> {
    requireOn(this.config.apiKeys);
    const terms = checkTerms(input, this.config);
    return this.users.change(userId, async (tx, { user }) => {
      await this.asking.requireFresh(user.id, client.sessionId, tx);
      return this.changes.create(tx, user, terms, client);
    });
  }

  /** Those that have not expired, oldest first. */
  async list(userId: Id): Promise<ApiKey[]> {
    requireOn(this.config.apiKeys);
    const id = readUserId(userId);
    return id === undefined ? [] : this.store.allOf(id);
  }

  /** Throws `api_key_not_found`, also for another user's. */
  async revoke(userId: Id, apiKeyId: Id, client: AuthClient = {}): Promise<void> {
    const revoked = await this.revokeWhere(userId, ({ id }) => id === readId(apiKeyId), client);
    if (revoked === 0) throw new AuthError('api_key_not_found');
  }

  /** Answers how many. */
  revokeAll(userId: Id, client: AuthClient = {}): Promise<number> {
    return this.revokeWhere(userId, () => true, client);
  }

  /** What the guard would find for a key, or `null`: for places that a guard cannot reach. */
  async check(key: string | undefined): Promise<ActiveApiKey | null> {
    requireOn(this.config.apiKeys);
    return typeof key === 'string' ? this.lookup.findUsable(key.trim()) : null;
  }

  private async revokeWhere(userId: Id, isMeant: (apiKey: ApiKey) => boolean, client: AuthClient): Promise<number> {
    requireOn(this.config.apiKeys);
    return this.users.change(userId, (tx, { user }) => this.changes.revoke(tx, user, isMeant, client));
  }
}
