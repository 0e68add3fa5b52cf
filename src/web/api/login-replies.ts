import { Injectable } from '@nestjs/common';
import { clientOf } from '../../base/http/auth-client';
import type { Exchange } from '../../base/http/exchange';
import type { LoggedIn, LoginResult } from '../../core/login/login-result';
import { Handover } from '../../core/sessions/handover';
import { ProfilePolicy, type PublicUser } from '../../core/users/profile-policy';
import { Replies, type Reply } from './replies';

export interface LoginReply extends Reply {
  user: PublicUser;
  expiresAt: Date;
  token?: string;
  deviceToken?: string;
}

export type ChallengeReply = Reply & { challenge: string; expiresAt: Date };

/** Answers a login on a REST route. */
@Injectable()
export class LoginReplies {
  constructor(
    private readonly handover: Handover,
    private readonly profiles: ProfilePolicy,
    private readonly replies: Replies,
  ) {}

  async of(exchange: Exchange, result: LoginResult, bearer: boolean): Promise<LoginReply | ChallengeReply> {
    if ('challenge' in result) return { ...this.replies.of(result.code, clientOf(exchange)), ...result };
    return this.ofSession(exchange, result, bearer);
  }

  async ofSession(exchange: Exchange, login: LoggedIn, bearer: boolean): Promise<LoginReply> {
    const { code, user, session, token, deviceToken } = login;
    await (bearer ? this.handover.toBearer(exchange, login) : this.handover.toBrowser(exchange, login));
    return {
      ...this.replies.of(code, clientOf(exchange)),
      user: this.profiles.publicView(user),
      expiresAt: session.expiresAt,
      ...(bearer && { token, deviceToken }),
    };
  }
}
