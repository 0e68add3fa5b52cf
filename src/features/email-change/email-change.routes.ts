import { type AuthClient, CurrentClient } from '../../base/http/auth-client';
import { CurrentUser } from '../../core/sessions/session.decorators';
import { User } from '../../core/users/user.entity';
import { CheckedBody, PasswordPrompt } from '../../web/api/body.decorator';
import { Endpoint } from '../../web/api/endpoint.decorator';
import { NEW_EMAIL_ERRORS } from '../../web/api/error-lists';
import type { Replies, Reply } from '../../web/api/replies';
import { EmailDto, KeyDto } from '../../web/api/shared.dto';
import type { EmailChangeFlow } from './email-change.flow';

class ChangeEmailDto extends EmailDto {
  @PasswordPrompt() password!: string;
}

/** Not a controller of its own, since hosts and generated clients know these routes as `AccountController`'s. */
export abstract class EmailChangeRoutes {
  /** @internal */
  protected readonly replies: Replies;

  /** @internal */
  constructor(
    private readonly emailChange: EmailChangeFlow,
    replies: Replies,
  ) {
    this.replies = replies;
  }

  @Endpoint('change-email', {
    summary: 'Ask to change the address',
    access: 'session',
    sensitive: true,
    blocking: true,
    replies: ['email_change_requested'],
    errors: ['password_incorrect', 'newemail_match', ...NEW_EMAIL_ERRORS],
  })
  async changeEmail(
    @CheckedBody(ChangeEmailDto) body: ChangeEmailDto,
    @CurrentUser() user: User,
    @CurrentClient() client: AuthClient,
  ): Promise<Reply> {
    await this.emailChange.request(user.id, body, client);
    return this.replies.of('email_change_requested', client);
  }

  @Endpoint('confirm-email', {
    summary: 'Confirm a new address with the mailed key',
    access: 'optional',
    blocking: true,
    replies: ['email_changed'],
    errors: ['emailkey_incorrect', 'emailkey_expired', 'email_taken'],
  })
  async confirmEmail(@CheckedBody(KeyDto) body: KeyDto, @CurrentClient() client: AuthClient): Promise<Reply> {
    await this.emailChange.confirm(body.key, client);
    return this.replies.of('email_changed', client);
  }
}
