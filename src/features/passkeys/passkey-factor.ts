import { Injectable } from '@nestjs/common';
import type { Transaction } from '../../base/database/db';
import { AuthError } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { type LoginChoicesInput, type LoginResult, choicesIn } from '../../core/login/login-result';
import { LoginFlow, type Proof } from '../../core/login/login.flow';
import { UserStore } from '../../core/users/user.store';
import { Ceremonies } from './ceremonies';
import { PasskeyStore } from './passkey.store';
import { ASSERTION, readAnswer } from './responses';

export interface PasskeyLoginInput extends LoginChoicesInput {
  /** What `navigator.credentials.get` answered, as WebAuthn's JSON. */
  response: unknown;
}

const failure = 'passkey_incorrect';

/** A passkey as a first factor. The user is verified on their device, so it is a second one too. */
@Injectable()
export class PasskeyFactor {
  constructor(
    private readonly users: UserStore,
    private readonly store: PasskeyStore,
    private readonly ceremonies: Ceremonies,
    private readonly logins: LoginFlow,
  ) {}

  /** With `onlyUserId`, anybody else's passkey is a wrong one. */
  async logIn(input: PasskeyLoginInput, client: AuthClient, onlyUserId?: number): Promise<LoginResult> {
    const answer = readAnswer(input.response, ASSERTION);
    const named = answer && (await this.store.find(answer.id));
    const stored = onlyUserId === undefined || named?.userId === onlyUserId ? named : undefined;
    const prove = async (): Promise<Proof> => {
      const use = await this.ceremonies.checkLogin(answer, stored, client);
      const account = await this.users.find({ id: stored?.userId });
      if (!stored || !account) throw new AuthError(failure);
      // It may have been removed, or used by a copy, while it was being checked.
      const settle = async (tx: Transaction) => {
        if (!(await this.store.recordUse(tx, stored.passkey.id, use))) throw new AuthError(failure);
      };
      return { user: account.user, settle };
    };
    return this.logins.logIn(
      { method: 'passkey', isStrong: true, userId: stored?.userId, prove, failure },
      choicesIn(input),
      client,
    );
  }
}
