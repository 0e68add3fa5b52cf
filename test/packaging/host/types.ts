// Compiled and never run: each line must pass, or fail, in a host's own compiler.
import {
  type AcceptInvitationInput,
  type AcceptedInvitation,
  type AccountService,
  type AdminOptions,
  type AdminService,
  AuthError,
  type AuthEvents,
  type AuthOptions,
  type DayCounts,
  type FoundUsers,
  type Impersonation,
  type Invitation,
  type InvitationService,
  type InvitationsOptions,
  type InviteInput,
  type OAuthOptions,
  type OAuthService,
  type OpenInvitation,
  Roles,
  type RoleService,
  type RolesOptions,
  type SentInvitation,
  User,
  type UserReport,
  type UserSearchQuery,
} from 'nestjs-gatehouse';
import type { Repository, EntityManager } from 'typeorm';

class Profile {
  city?: string;
}

export async function types(accounts: AccountService, events: AuthEvents, manager: EntityManager, user: User<Profile>) {
  const found = await accounts.findById<Profile>(1);
  const cities: (string | undefined)[] = [user.profile.city, found?.profile.city, accounts.toPublic(user).profile.city];
  // @ts-expect-error The profile has no such field.
  void user.profile.town;

  const users: Repository<User> = manager.getRepository(User);
  void (await manager.findOneByOrFail(User, { id: 1 })).profile.anything;

  // The names that features declare reach the host.
  const options: AuthOptions = { twoFactor: { required: true }, routes: { disable: ['two-factor/disable'] } };
  events.within('two-factor.recovery-code-used', ({ remaining }, manager) => manager.query('', [remaining.toFixed()]));
  void accounts.login({ username: 'ada', password: '' });
  void accounts.update(1, { username: user.username?.toUpperCase() });
  // @ts-expect-error There is no such code.
  void new AuthError('two_factor_wrong');
  return [cities, users, options, new AuthError('two_factor_incorrect')];
}

export async function oauthTypes(oauth: OAuthService, events: AuthEvents) {
  const options: OAuthOptions = {
    providers: { acme: { issuer: 'http://127.0.0.1', clientId: 'shop', clientSecret: 'secret' } },
    // @ts-expect-error A provider need not send a refresh token.
    onTokens: (user, provider, { refreshToken }) => refreshToken.length,
  };
  events.on('identity.linked', ({ provider }) => void provider.toUpperCase());
  const { state, trip } = await oauth.start('acme');
  // @ts-expect-error A callback's parameters are text.
  void oauth.finish('acme', { state, code: 1 }, trip);
  const result = await oauth.finish('acme', { state, code: '' }, trip);
  return [options, result.code === 'identity_linked' && result.identity.subject];
}

export async function roleTypes(service: RoleService, events: AuthEvents) {
  const roles = { admin: [], clerk: ['orders:refund'] } as const satisfies RolesOptions;
  // @ts-expect-error A role's permissions are a list.
  const wrong: AuthOptions = { roles: { clerk: 'orders:refund' } };
  // @ts-expect-error A role is named by text.
  void Roles(1);
  events.on('role.granted', ({ role, actorId }) => void [role.toUpperCase(), actorId?.toFixed()]);
  const permissions: string[] = service.permissionsOf(await service.set(1, ['clerk']));
  return [roles, wrong, permissions, new AuthError('role_unknown')];
}

export async function invitationTypes(service: InvitationService, input: InviteInput, answer: AcceptInvitationInput) {
  const invitations: InvitationsOptions = { lifetime: '3 days' };
  const sent: SentInvitation = await service.invite(input);
  // @ts-expect-error The key is there only while mail is suppressed.
  const open: OpenInvitation = await service.check(sent.key);
  const listed: Invitation[] = (await service.list()).items;
  const accepted: AcceptedInvitation = await service.accept(answer);
  return [{ invitations } satisfies AuthOptions, open.hasAccount, listed, accepted.user.roles];
}

export async function adminTypes(service: AdminService, query: UserSearchQuery) {
  const admin: AdminOptions = { impersonation: true, impersonationLifetime: '5 minutes' };
  const options: AuthOptions = { admin, routes: { disable: ['admin/audit'] } };
  const found: FoundUsers = await service.findUsers(query);
  // @ts-expect-error There is no such status.
  void service.findUsers({ status: 'banned' });
  const report: UserReport = await service.report(1);
  const days: DayCounts[] = await service.overview();
  const lent: Impersonation = await service.impersonate(2, { sessionId: 1 });
  return [options, found.items, report.user, days, lent.session.impersonatorId?.toFixed(), new AuthError('last_admin')];
}
