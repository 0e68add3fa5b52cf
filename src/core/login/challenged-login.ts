import { Injectable } from '@nestjs/common';
import { hasCode } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { BlockService } from '../blocking/block.service';
import type { Limit } from '../blocking/guess-gate';
import { type KeyKind, KeyStore } from '../keys/key.store';
import type { AccountWork } from '../users/user.store';
import type { LoggedIn } from './login-result';
import { LoginFlow } from './login.flow';

/** The answer to a `LoginStep`. */
export interface StepAnswer {
  challenge: unknown;
  kind: KeyKind;
  /** The account's counter for wrong answers. */
  limit(userId: number): Limit;
  /** Runs with the account locked, and throws if the answer is wrong. Answers its name in `Session.methods`. */
  check: AccountWork<string>;
}

/** Goes on with a login that was answered with a challenge. */
@Injectable()
export class ChallengedLogin {
  constructor(
    private readonly keys: KeyStore,
    private readonly blocks: BlockService,
    private readonly logins: LoginFlow,
  ) {}

  /** A wrong answer leaves the challenge usable. `bearer` is what that login asked for. */
  async finish(answer: StepAnswer, client: AuthClient): Promise<LoggedIn & { bearer: boolean }> {
    const key = await this.keys
      .find(answer.challenge, answer.kind)
      .catch((error: unknown) => this.blocks.refuseGuess(client, error));
    // A challenge of version 0.1 names no methods, and knew only one.
    const { remember = false, bearer = false, methods = ['password'], lastly } = key.payload;
    try {
      await this.logins.askHost((await key.owner()).user, client);
      return await this.blocks.guess(client, answer.limit(key.userId), () =>
        key.redeem(async (tx, account) => {
          const login = { remember, lastly, methods: [...methods, await answer.check(tx, account)] };
          return { ...(await this.logins.open(tx, account, login, client)), bearer };
        }),
      );
    } catch (error) {
      if (!hasCode(error, answer.kind.incorrect)) await this.logins.reportFailure(error, key.userId, client);
      throw error;
    }
  }
}
