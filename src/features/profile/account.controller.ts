import { Controller } from '@nestjs/common';
import { IsObject, IsOptional, IsString } from 'class-validator';
import { type AuthClient, CurrentClient, clientOf } from '../../base/http/auth-client';
import type { Exchange } from '../../base/http/exchange';
import type { AuthConfig } from '../../base/options/auth.config';
import { CurrentSession, CurrentUser } from '../../core/sessions/session.decorators';
import { Session } from '../../core/sessions/session.entity';
import type { PublicUser } from '../../core/users/profile-policy';
import { User } from '../../core/users/user.entity';
import { BodyDto, CheckedBody, CurrentExchange, chosenIn } from '../../web/api/body.decorator';
import { Endpoint } from '../../web/api/endpoint.decorator';
import { Replies, type Reply } from '../../web/api/replies';
import { PasswordDto } from '../../web/api/shared.dto';
import { INTEGER } from '../../web/openapi/schemas';
import { EmailChangeFlow } from '../email-change/email-change.flow';
import { EmailChangeRoutes } from '../email-change/email-change.routes';
import { DeletionAction } from './deletion.action';
import { ProfileFlow } from './profile.flow';

class UpdateMeDto extends BodyDto {
  @IsOptional() @IsObject() profile?: Record<string, unknown> | null;
  @IsOptional() @IsString() language?: string | null;
}

const withUser = (_: AuthConfig, user: Record<string, unknown>) => ({ user });

@Controller()
export class AccountController extends EmailChangeRoutes {
  /** @internal */
  constructor(
    private readonly profiles: ProfileFlow,
    private readonly deletion: DeletionAction,
    emailChange: EmailChangeFlow,
    replies: Replies,
  ) {
    super(emailChange, replies);
  }

  @Endpoint('me', {
    summary: 'Read the logged-in user',
    method: 'GET',
    access: 'session',
    always: withUser,
    sometimes: () => ({
      impersonatorId: { ...INTEGER, description: 'While an admin is using the site as this user.' },
    }),
  })
  me(@CurrentUser() user: User, @CurrentSession() session?: Session): { user: PublicUser; impersonatorId?: number } {
    const impersonatorId = session?.impersonatorId;
    return { user: this.profiles.toPublic(user), ...(impersonatorId !== undefined && { impersonatorId }) };
  }

  @Endpoint('me', {
    summary: 'Change profile fields or the language of mail',
    method: 'PATCH',
    access: 'session',
    chosen: true,
    replies: ['profile_updated'],
    always: withUser,
  })
  async updateMe(
    @CheckedBody(UpdateMeDto) body: UpdateMeDto,
    @CurrentUser() { id }: User,
    @CurrentClient() client: AuthClient,
  ): Promise<Reply & { user: PublicUser }> {
    const changes = { ...chosenIn(body), profile: body.profile ?? undefined, language: body.language ?? undefined };
    const user = await this.profiles.update(id, changes, client, 'user');
    return { ...this.replies.of('profile_updated', client), user: this.profiles.toPublic(user) };
  }

  @Endpoint('delete-account', {
    summary: 'Delete the account',
    access: 'session',
    sensitive: true,
    blocking: true,
    replies: ['account_deleted'],
    errors: ['password_incorrect', 'deletion_refused'],
  })
  async deleteAccount(
    @CheckedBody(PasswordDto) body: PasswordDto,
    @CurrentUser() user: User,
    @CurrentExchange() exchange: Exchange,
  ): Promise<Reply> {
    return this.replies.of(await this.deletion.run(body.password, user, exchange), clientOf(exchange));
  }
}
