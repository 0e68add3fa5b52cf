import { Controller, Param } from '@nestjs/common';
import { IsArray, IsString } from 'class-validator';
import type { AuthErrorCode, AuthSuccessCode } from '../../../base/errors/codes';
import { clientOf } from '../../../base/http/auth-client';
import type { Exchange } from '../../../base/http/exchange';
import { ProfilePolicy, type PublicUser } from '../../../core/users/profile-policy';
import type { User } from '../../../core/users/user.entity';
import { BodyDto, CheckedBody, CurrentExchange } from '../../../web/api/body.decorator';
import { Replies, type Reply } from '../../../web/api/replies';
import { BOOLEAN, INTEGER, type Properties, STRING, TIME, listOf, object } from '../../../web/openapi/schemas';
import type { Schema } from '../../../web/openapi/swagger';
import { RoleService } from '../../roles/role.service';
import { AdminEndpoint, asAdmin } from '../admin.guard';
import { AdminService } from '../admin.service';
import { UserActions } from '../user-actions';
import type { UserReport } from '../user-report';
import type { FoundUsers, UserSearchQuery } from '../user-search';
import { AUDIT_ENTRY, GivenQuery, PAGE_QUERY, orNull, pageOf } from './shapes';

class RolesDto extends BodyDto {
  @IsArray() @IsString({ each: true }) roles!: string[];
}

type ShownUser = PublicUser & Pick<User, 'emailVerified' | 'twoFactorEnabled' | 'language'>;

const shownUser = (user: Schema): Schema => ({
  title: 'AuthAdminUser',
  ...object({
    ...(user.properties as Properties),
    emailVerified: orNull(BOOLEAN),
    twoFactorEnabled: BOOLEAN,
    language: orNull(STRING),
  }),
});

const SESSION = object({
  id: INTEGER,
  userId: INTEGER,
  remember: BOOLEAN,
  methods: listOf(STRING),
  ip: orNull(STRING),
  userAgent: orNull(STRING),
  createdAt: TIME,
  expiresAt: TIME,
});

const Action = (name: string, summary: string, reply: AuthSuccessCode, errors: AuthErrorCode[] = []) =>
  AdminEndpoint('admin/users', {
    summary,
    path: `admin/users/:id/${name}`,
    replies: [reply],
    errors: ['user_not_found', ...errors],
  });

// Cast, since a build without their features lacks these codes.
const [FACTOR_REMOVED, NO_FACTOR, KEYS_REVOKED] = [
  'two_factor_disabled',
  'two_factor_not_enabled',
  'api_key_revoked',
] as string[] as [AuthSuccessCode, AuthErrorCode, AuthSuccessCode];

@Controller()
export class AdminUsersController {
  /** @internal */
  constructor(
    private readonly admin: AdminService,
    private readonly actions: UserActions,
    private readonly roles: RoleService,
    private readonly profiles: ProfilePolicy,
    private readonly replies: Replies,
  ) {}

  @AdminEndpoint('admin/users', {
    summary: 'Find users',
    method: 'GET',
    query: {
      search: 'An id, or the start of an address or a user name.',
      status: '`pending`, `active` or `disabled`.',
      role: 'One that they have.',
      ...PAGE_QUERY,
    },
    always: (_, user) => pageOf(shownUser(user), { oneOf: [INTEGER, STRING] }),
    errors: ['role_unknown'],
  })
  async find(@GivenQuery() query: UserSearchQuery): Promise<{ items: ShownUser[]; next: FoundUsers['next'] }> {
    const { items, next } = await this.admin.findUsers(query);
    return { items: items.map((user) => this.shown(user)), next };
  }

  @AdminEndpoint('admin/users', {
    summary: 'Read a user, with their ways to log in, sessions and activity',
    method: 'GET',
    path: 'admin/users/:id',
    always: (_, user) => ({
      user: shownUser(user),
      methods: listOf(STRING),
      sessions: listOf(SESSION),
      activity: listOf(AUDIT_ENTRY),
    }),
    errors: ['user_not_found'],
  })
  async read(@Param('id') id: string): Promise<Omit<UserReport, 'user'> & { user: ShownUser }> {
    const report = await this.admin.report(id);
    return { ...report, user: this.shown(report.user) };
  }

  @AdminEndpoint('admin/users', {
    summary: "Set a user's roles",
    method: 'PUT',
    path: 'admin/users/:id/roles',
    replies: ['roles_changed'],
    always: (_, user) => ({ user: shownUser(user) }),
    errors: ['user_not_found', 'role_unknown', 'last_admin'],
  })
  async setRoles(
    @Param('id') id: string,
    @CheckedBody(RolesDto) { roles }: RolesDto,
    @CurrentExchange() exchange: Exchange,
  ): Promise<Reply & { user: ShownUser }> {
    const user = await this.roles.set(id, roles, asAdmin(exchange));
    return { ...this.replies.of('roles_changed', clientOf(exchange)), user: this.shown(user) };
  }

  @Action('disable', 'Disable a user, and end their sessions', 'user_disabled', ['last_admin'])
  disable(@Param('id') id: string, @CurrentExchange() exchange: Exchange): Promise<Reply> {
    return this.run('disable', id, exchange);
  }

  @Action('enable', 'Make a disabled or pending user active', 'user_enabled')
  enable(@Param('id') id: string, @CurrentExchange() exchange: Exchange): Promise<Reply> {
    return this.run('enable', id, exchange);
  }

  @Action('logout', "End all of a user's sessions", 'user_logged_out')
  logout(@Param('id') id: string, @CurrentExchange() exchange: Exchange): Promise<Reply> {
    return this.run('logout', id, exchange);
  }

  @Action('unblock', "Forget the failures on a user's account", 'user_unblocked')
  unblock(@Param('id') id: string, @CurrentExchange() exchange: Exchange): Promise<Reply> {
    return this.run('unblock', id, exchange);
  }

  @Action('send-reset', 'Mail a user a link to choose a new password', 'user_reset_sent', [
    'account_disabled',
    'function_disabled',
  ])
  sendReset(@Param('id') id: string, @CurrentExchange() exchange: Exchange): Promise<Reply> {
    return this.run('send-reset', id, exchange);
  }

  @Action('remove-two-factor', "Remove a user's second factor, and end their sessions", FACTOR_REMOVED, [NO_FACTOR])
  removeTwoFactor(@Param('id') id: string, @CurrentExchange() exchange: Exchange): Promise<Reply> {
    return this.run('remove-two-factor', id, exchange);
  }

  @Action('revoke-api-keys', "Revoke all of a user's API keys", KEYS_REVOKED, ['function_disabled'])
  revokeApiKeys(@Param('id') id: string, @CurrentExchange() exchange: Exchange): Promise<Reply> {
    return this.run('revoke-api-keys', id, exchange);
  }

  @AdminEndpoint('admin/users', {
    summary: 'Delete a user for good',
    method: 'DELETE',
    path: 'admin/users/:id',
    replies: ['user_deleted'],
    errors: ['user_not_found', 'last_admin'],
  })
  delete(@Param('id') id: string, @CurrentExchange() exchange: Exchange): Promise<Reply> {
    return this.run('delete', id, exchange);
  }

  private async run(action: string, id: string, exchange: Exchange): Promise<Reply> {
    return this.replies.of(await this.actions.run(action, id, asAdmin(exchange)), clientOf(exchange));
  }

  /** Without `metadata`, which is for the host alone. */
  private shown(user: User): ShownUser {
    const { emailVerified, twoFactorEnabled, language } = user;
    return { ...this.profiles.publicView(user), emailVerified, twoFactorEnabled, language };
  }
}
