import { Inject, Injectable, Logger } from '@nestjs/common';
import { reasonOf } from '../../base/errors/auth.error';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { bounded } from '../../core/mail/bounded';
import type { User } from '../../core/users/user.entity';
import type { OAuthTokens } from './oauth.options';

/** Hands a provider's tokens to the host. */
@Injectable()
export class TokenHook {
  constructor(@Inject(AUTH_CONFIG) private readonly config: AuthConfig) {}

  /** It is waited for, so that the next page finds what it has stored. The login or link is made, and stands if it fails. */
  async give(user: User, provider: string, tokens: OAuthTokens): Promise<void> {
    const { oauth } = this.config;
    if (!oauth || !oauth.onTokens) return;
    const secrets = [tokens.accessToken, tokens.refreshToken, tokens.idToken].filter((token) => token !== undefined);
    try {
      await bounded(Promise.resolve(oauth.onTokens(user, provider, tokens)), oauth.timeout.milliseconds);
    } catch (error) {
      // A database's error may quote what it could not store.
      const reason = secrets.reduce((text, token) => text.replaceAll(token, '[token]'), reasonOf(error));
      new Logger('Gatehouse').error(`oauth.onTokens failed for user ${user.id}: ${reason}`);
    }
  }
}
