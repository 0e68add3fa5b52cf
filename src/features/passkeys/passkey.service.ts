import { Inject, Injectable } from '@nestjs/common';
import { AuthError, requireOn } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import type { Id } from '../../base/validation/arguments';
import { checkName, requireName } from '../../base/validation/given-name';
import { warnOfMisspelt } from '../../base/validation/misspelt-fields';
import type { LoginResult } from '../../core/login/login-result';
import { AskingSession } from '../../core/sessions/asking-session';
import { type AccountWork, UserStore, readUserId } from '../../core/users/user.store';
import { Ceremonies } from './ceremonies';
import { PasskeyChanges, requireRoom } from './passkey-changes';
import { PasskeyFactor, type PasskeyLoginInput } from './passkey-factor';
import { type Passkey, PasskeyStore } from './passkey.store';
import type { PasskeyCreationOptions, PasskeyRequestOptions } from './webauthn-options';

/**
 * Its methods throw `function_disabled` unless the option `passkeys` is given. Adding and removing one need a fresh
 * session, if the client names a session of that user.
 */
@Injectable()
export class PasskeyService {
  /** @internal */
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly users: UserStore,
    private readonly asking: AskingSession,
    private readonly store: PasskeyStore,
    private readonly ceremonies: Ceremonies,
    private readonly changes: PasskeyChanges,
    private readonly factor: PasskeyFactor,
  ) {}

  /** What to give `navigator.credentials.create`. */
  addOptions(userId: Id, client: AuthClient = {}): Promise<PasskeyCreationOptions> {
    return this.changeFreshly(userId, client, async (tx, { user }) => {
      const existing = (await this.store.allOf(user.id, tx)).map(({ credential }) => credential);
      requireRoom(existing);
      return this.ceremonies.forAdding(user, await this.store.handleOf(tx, user.id), existing);
    });
  }

  /** `response` is what the browser answered, as WebAuthn's JSON. The default `name` is that of the client's browser. */
  async add(userId: Id, input: { response: unknown; name?: string }, client: AuthClient = {}): Promise<Passkey> {
    requireOn(this.config.passkeys);
    warnOfMisspelt('PasskeyService.add', input, ['name']);
    const name = checkName(input.name);
    const credential = await this.ceremonies.checkNew(input.response, (await this.users.get(userId)).user, client);
    return this.changeFreshly(userId, client, (tx, { user }) => {
      if (user.status === 'disabled') throw new AuthError('account_disabled');
      return this.changes.add(tx, user, credential, name, client);
    });
  }

  /** Oldest first. */
  async list(userId: Id): Promise<Passkey[]> {
    requireOn(this.config.passkeys);
    const id = readUserId(userId);
    return id === undefined ? [] : (await this.store.allOf(id)).map(({ passkey }) => passkey);
  }

  /** Throws `passkey_not_found`, also for another user's. */
  async rename(userId: Id, passkeyId: Id, name: string, client: AuthClient = {}): Promise<Passkey> {
    requireOn(this.config.passkeys);
    const checked = requireName(name);
    return this.users.change(userId, (tx, { user }) => this.changes.rename(tx, user, passkeyId, checked, client));
  }

  /** Throws `passkey_not_found`, and `last_login_method` if the user would have no way to log in. */
  remove(userId: Id, passkeyId: Id, client: AuthClient = {}): Promise<void> {
    return this.changeFreshly(userId, client, (tx, account) => this.changes.remove(tx, account, passkeyId, client));
  }

  /** What to give `navigator.credentials.get`. It writes nothing. */
  loginOptions(): PasskeyRequestOptions {
    return this.ceremonies.forLogin();
  }

  /** Answers as `AccountService.login` does, but never with a challenge. */
  async login(input: PasskeyLoginInput, client: AuthClient = {}): Promise<LoginResult> {
    requireOn(this.config.passkeys);
    warnOfMisspelt('PasskeyService.login', input, ['remember']);
    return this.factor.logIn(input, client);
  }

  private async changeFreshly<T>(userId: Id, client: AuthClient, work: AccountWork<T>): Promise<T> {
    requireOn(this.config.passkeys);
    return this.users.change(userId, async (tx, account) => {
      await this.asking.requireFresh(account.user.id, client.sessionId, tx);
      return work(tx, account);
    });
  }
}
