import { Inject, Injectable } from '@nestjs/common';
import type * as Jose from 'jose';
import { AuthError, invalidField, reasonOf, requireOn, unavailable } from '../../base/errors/auth.error';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { Duration, type DurationOption } from '../../base/options/duration';
import { isRecord } from '../../base/options/rules';
import { loadLazily } from '../../base/package/package-files';
import type { ActiveSession } from '../../core/sessions/active-session';
import { isImpersonated } from '../../core/sessions/session-lifetime';
import type { PublishedKey } from './signing-key.store';
import { type Rotation, SigningKeys } from './signing-keys';

export const LIBRARY = 'jose';

/** Longer than jose and jwks-rsa keep what they have fetched, which is ten minutes. */
export const NOTICE = '15 minutes';

export interface ServiceToken {
  token: string;
  expiresAt: Date;
}

/** Signs the JWTs by which other services know a user. Its methods throw `function_disabled` unless the option `jwt` is given. */
@Injectable()
export class ServiceTokenService {
  /** @internal */
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly keys: SigningKeys,
  ) {}

  /** For a session that the guard or `SessionService` has just found. It does not look it up again. */
  async issue(active: ActiveSession): Promise<ServiceToken> {
    const { audience, lifetime } = requireOn(this.config.jwt);
    // A route that takes API keys may have none, and a token would shed the key's limits.
    const { user, session } = active as Partial<ActiveSession>;
    if (!user || session?.userId !== user.id) throw new AuthError('not_logged_in');
    // The token would outlast the impersonation, and hide the admin.
    if (isImpersonated(session)) throw new AuthError('impersonation_refused');
    const added = await this.hostClaims(active);
    const iat = Math.floor(Date.now() / 1000);
    const exp = Math.floor(lifetime.after(iat * 1000).getTime() / 1000);
    const { kid, privateKey } = await this.keys.signer((exp - iat) * 1000);
    const iss = this.config.site.url.href.replace(/\/$/, '');
    const claims = { ...added, iss, aud: audience, sub: String(user.id), iat, exp, roles: user.roles ?? [] };
    const { SignJWT } = loadLazily(LIBRARY) as typeof Jose;
    const token = await new SignJWT(claims).setProtectedHeader({ alg: 'ES256', typ: 'JWT', kid }).sign(privateKey);
    return { token, expiresAt: new Date(exp * 1000) };
  }

  /** The public keys, as a JWK set: the next, the one in use, and those whose tokens have yet to expire. */
  async jwks(): Promise<{ keys: PublishedKey[] }> {
    requireOn(this.config.jwt);
    return { keys: await this.keys.published() };
  }

  /** Publishes a new key now, which takes over after that `notice`. The default is 15 minutes. */
  async rotate(notice: DurationOption = NOTICE): Promise<Rotation> {
    requireOn(this.config.jwt);
    const signsFrom = Duration.from(notice)?.after();
    if (!signsFrom) throw invalidField('notice');
    return this.keys.rotate(signsFrom.getTime());
  }

  /** For a leak: a new key signs at once, and all the others are withdrawn. */
  async replaceKeys(): Promise<Rotation> {
    requireOn(this.config.jwt);
    return this.keys.replaceAll();
  }

  private async hostClaims({ user, session }: ActiveSession): Promise<object> {
    try {
      const claims: unknown = (await requireOn(this.config.jwt).claims?.(user, session)) ?? {};
      if (!isRecord(claims)) throw new Error('it must answer an object');
      // Here, so that what JSON cannot hold is reported as the host's fault, and no `toJSON` can replace our claims.
      return JSON.parse(JSON.stringify(claims)) as object;
    } catch (error) {
      throw error instanceof AuthError ? error : unavailable(`jwt.claims failed: ${reasonOf(error)}`);
    }
  }
}
