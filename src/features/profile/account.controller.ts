import { Controller } from '@nestjs/common';
import { type AuthClient, CurrentClient, clientOf } from '../../base/http/auth-client';
import type { Exchange } from '../../base/http/exchange';
import { CurrentUser } from '../../core/sessions/session.decorators';
import type { PublicUser } from '../../core/users/profile-policy';
import { User } from '../../core/users/user.entity';
import { CheckedBody, CurrentExchange } from '../../web/api/body.decorator';
import { Endpoint } from '../../web/api/endpoint.decorator';
import { NEW_EMAIL_ERRORS } from '../../web/api/error-lists';
import { LoginHandover } from '../../web/api/login-handover';
import { Replies, type Reply } from '../../web/api/replies';
import { AccountService } from '../management/account.service';
import { PasswordDto } from '../password-login/login.dto';
import { ChangeEmailDto, KeyDto, UpdateMeDto } from './account.dto';

@Controller()
export class AccountController {
  /** @internal */
  constructor(
    private readonly accounts: AccountService,
    private readonly handover: LoginHandover,
    private readonly replies: Replies,
  ) {}

  @Endpoint('me', { method: 'GET', access: 'session' })
  me(@CurrentUser() user: User): { user: PublicUser } {
    return { user: this.accounts.toPublic(user) };
  }

  @Endpoint('me', { method: 'PATCH', access: 'session', replies: ['profile_updated'] })
  async updateMe(
    @CheckedBody(UpdateMeDto) { profile, language }: UpdateMeDto,
    @CurrentUser() { id }: User,
    @CurrentClient() client: AuthClient,
  ): Promise<Reply & { user: PublicUser }> {
    const changes = { profile: profile ?? undefined, language: language ?? undefined };
    const user = await this.accounts.update(id, changes, client);
    return { ...this.replies.of('profile_updated', client), user: this.accounts.toPublic(user) };
  }

  @Endpoint('change-email', {
    access: 'session',
    blocking: true,
    replies: ['email_change_requested'],
    errors: ['password_incorrect', 'newemail_match', ...NEW_EMAIL_ERRORS],
  })
  async changeEmail(
    @CheckedBody(ChangeEmailDto) body: ChangeEmailDto,
    @CurrentUser() user: User,
    @CurrentClient() client: AuthClient,
  ): Promise<Reply> {
    await this.accounts.changeEmail(user.id, body, client);
    return this.replies.of('email_change_requested', client);
  }

  @Endpoint('confirm-email', {
    access: 'public',
    blocking: true,
    replies: ['email_changed'],
    errors: ['emailkey_incorrect', 'emailkey_expired', 'email_taken'],
  })
  async confirmEmail(@CheckedBody(KeyDto) body: KeyDto, @CurrentClient() client: AuthClient): Promise<Reply> {
    await this.accounts.confirmEmail(body.key, client);
    return this.replies.of('email_changed', client);
  }

  @Endpoint('delete-account', {
    access: 'session',
    blocking: true,
    replies: ['account_deleted'],
    errors: ['password_incorrect', 'deletion_refused'],
  })
  async deleteAccount(
    @CheckedBody(PasswordDto) body: PasswordDto,
    @CurrentUser() user: User,
    @CurrentExchange() exchange: Exchange,
  ): Promise<Reply> {
    await this.accounts.deleteAccount(user.id, body.password, clientOf(exchange));
    await this.handover.withdraw(exchange);
    return this.replies.of('account_deleted', clientOf(exchange));
  }
}
