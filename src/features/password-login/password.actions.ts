import { Inject, Injectable } from '@nestjs/common';
import type { AuthSuccessCode } from '../../base/errors/codes';
import { type AuthClient, clientOf } from '../../base/http/auth-client';
import type { Exchange } from '../../base/http/exchange';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { Outbox } from '../../core/mail/outbox';
import { DeviceTrust } from '../../core/sessions/device-trust';
import { Handover } from '../../core/sessions/handover';
import type { Session } from '../../core/sessions/session.entity';
import { ChangeFlow, type ChangePasswordInput } from './change.flow';
import { ResetFlow, type ResetPasswordInput } from './reset.flow';

/** What a request does, whether it came by the REST route or by the page. Each answers the code of its reply. */
@Injectable()
export class PasswordActions {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly resets: ResetFlow,
    private readonly changes: ChangeFlow,
    private readonly devices: DeviceTrust,
    private readonly handover: Handover,
    private readonly outbox: Outbox,
  ) {}

  async requestReset(email: string, client: AuthClient): Promise<AuthSuccessCode> {
    await this.resets.request(email, client);
    return this.outbox.isSuppressed('reset') ? 'reset_requested_emailmessage_suppressed' : 'reset_requested';
  }

  async reset(input: ResetPasswordInput, exchange: Exchange): Promise<AuthSuccessCode> {
    const { deviceToken } = await this.resets.reset(input, clientOf(exchange));
    this.devices.remember(exchange, deviceToken);
    return 'password_reset';
  }

  /** With `strict`, a bearer client gets a new `token`. */
  async change(
    input: ChangePasswordInput,
    session: Session,
    exchange: Exchange,
  ): Promise<{ code: AuthSuccessCode; token?: string }> {
    const keepSessionId = session.id;
    const { deviceToken } = await this.changes.change(session.userId, { ...input, keepSessionId }, clientOf(exchange));
    const token = await this.handover.replaceToken(exchange, session, this.config.strict);
    this.devices.remember(exchange, deviceToken);
    return { code: 'password_changed', token };
  }
}
