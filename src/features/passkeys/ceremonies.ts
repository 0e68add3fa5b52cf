import { Inject, Injectable, Logger, type OnModuleInit } from '@nestjs/common';
import { isIP } from 'node:net';
import { AuthError } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig, optionsError } from '../../base/options/auth.config';
import { installedFile } from '../../base/package/package-files';
import { BlockService } from '../../core/blocking/block.service';
import type { User } from '../../core/users/user.entity';
import { Challenges, type Purpose } from './challenges';
import type { Credential, StoredPasskey } from './passkey.store';
import {
  type ASSERTION,
  type Answer,
  LIBRARY,
  REGISTRATION,
  readAnswer,
  verifyAssertion,
  verifyRegistration,
} from './responses';
import {
  type PasskeyCreationOptions,
  type PasskeyRequestOptions,
  creationOptions,
  relyingParty,
  requestOptions,
} from './webauthn-options';

/** Judges what authenticators answer, and counts what is wrong against the address. */
@Injectable()
export class Ceremonies implements OnModuleInit {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly challenges: Challenges,
    private readonly blocks: BlockService,
  ) {}

  onModuleInit(): void {
    const { passkeys, site } = this.config;
    if (!passkeys) return;
    // It is loaded at first use, which is too late to learn that it is missing.
    if (!installedFile(LIBRARY))
      throw optionsError([`passkeys: needs a package that is missing: npm install ${LIBRARY}`]);
    const { rpId, origins } = relyingParty(this.config);
    const hosts = origins.flatMap((origin) => (origin.startsWith('http') ? new URL(origin).hostname : []));
    if (isIP(rpId) || !hosts.some((host) => `.${host}`.endsWith(`.${rpId}`))) {
      new Logger('Gatehouse').warn(
        `passkeys.rpId: browsers refuse passkeys for ${rpId} on ${site.url.hostname} (site.url). It must be a domain name, such as localhost, and the site must be on it or under it.`,
      );
    }
  }

  forAdding(user: User, handle: string, existing: Credential[]): PasskeyCreationOptions {
    return creationOptions(
      this.config,
      this.challenges.issue(`add for ${user.id}`),
      { email: user.email, handle },
      existing,
    );
  }

  forLogin(): PasskeyRequestOptions {
    return requestOptions(this.config, this.challenges.issue('login'));
  }

  checkNew(response: unknown, user: User, client: AuthClient): Promise<Credential> {
    const answer = readAnswer(response, REGISTRATION);
    const verify = answer && (() => verifyRegistration(answer, this.config));
    return this.judge(answer?.challenge, `add for ${user.id}`, verify, client);
  }

  /** `stored` is the passkey that the answer names, if there is such a one. */
  checkLogin(
    answer: Answer<(typeof ASSERTION)[number]> | undefined,
    stored: StoredPasskey | undefined,
    client: AuthClient,
  ) {
    const verify = answer && stored && (() => verifyAssertion(answer, stored, this.config));
    return this.judge(answer?.challenge, 'login', verify, client);
  }

  /** Nothing here can be guessed, so no captcha is asked for. The challenge is spent even if the rest is then refused. */
  private async judge<T>(
    challenge: string | undefined,
    purpose: Purpose,
    verify: (() => Promise<T | undefined>) | undefined,
    client: AuthClient,
  ): Promise<T> {
    await this.blocks.refuseBlocked(client);
    const result = challenge && this.challenges.isLive(challenge, purpose) ? await verify?.() : undefined;
    if (challenge && result !== undefined && (await this.challenges.spend(challenge))) return result;
    await this.blocks.recordFailure(client.ip);
    throw new AuthError(purpose === 'login' ? 'passkey_incorrect' : 'passkey_invalid');
  }
}
