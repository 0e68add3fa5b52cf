import { Inject, Injectable, Logger } from '@nestjs/common';
import { reasonOf } from '../../base/errors/auth.error';
import { type HttpRequest, bearerOf, headerOf } from '../../base/http/exchange';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import type { Delegations } from '../../core/sessions/delegation';
import { SessionLookup } from '../../core/sessions/session-lookup';
import { narrowTo } from '../roles/declared-roles';
import type { ApiKey } from './api-key';
import { type ActiveApiKey, ApiKeyStore } from './api-key.store';
import { isWellFormed } from './key-text';

const MINUTE = 60_000;

/** Finds the key of a request for `SessionGuard`, and records its use. */
@Injectable()
export class KeyLookup implements Delegations {
  readonly refusals = { wrong: 'api_key_incorrect', misplaced: 'api_key_misplaced' };
  private readonly start: string;
  /** The keys whose use this process has recorded since `since`. Parallel requests all read a row before one writes it. */
  private recorded = { since: 0, ids: new Set<number>() };

  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly store: ApiKeyStore,
    private readonly sessions: SessionLookup,
  ) {
    this.start = config.apiKeys ? `${config.apiKeys.prefix}_` : '';
    if (config.apiKeys) sessions.delegations = this;
  }

  /** Anything else in these headers is a session's token, or the host's own, as behind an API gateway. */
  carriedBy(request: HttpRequest): string | undefined {
    return [bearerOf(request), headerOf(request, 'x-api-key')].find(
      (text) => text !== undefined && (text.startsWith(this.start) || isWellFormed(text)),
    );
  }

  /** The user has only what both they and the key may do. */
  async find(key: string): Promise<ActiveApiKey | null> {
    const found = isWellFormed(key) ? await this.store.find(key) : undefined;
    if (found?.user.status !== 'active') return null;
    const { user, apiKey } = found;
    if (apiKey.permissions) narrowTo(user, apiKey.permissions, this.config);
    if (this.isDue(apiKey)) await this.recordUse(apiKey);
    return found;
  }

  /** As `find`, and refuses an owner whom the guard would hold. */
  async findUsable(key: string): Promise<ActiveApiKey | null> {
    const found = await this.find(key);
    return found && !this.sessions.holdOnUser(found.user) ? found : null;
  }

  private isDue({ id, lastUsedAt }: ApiKey): boolean {
    const now = Date.now();
    if (lastUsedAt && now - lastUsedAt.getTime() < MINUTE) return false;
    if (now - this.recorded.since >= MINUTE) this.recorded = { since: now, ids: new Set() };
    if (this.recorded.ids.has(id)) return false;
    this.recorded.ids.add(id);
    return true;
  }

  /** The key is good as it is, so a failure here fails no request. */
  private async recordUse({ id }: ApiKey): Promise<void> {
    const now = Date.now();
    await this.store.recordUse(id, now, now - MINUTE).catch((error: unknown) => {
      new Logger('Gatehouse').warn(`The use of API key ${id} could not be recorded: ${reasonOf(error)}`);
    });
  }
}
