// Compiled and never run: each line must pass, or fail, in a host's own compiler.
import {
  type AccountService,
  AuthError,
  type AuthEvents,
  type AuthOptions,
  type OAuthOptions,
  type OAuthService,
  User,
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
