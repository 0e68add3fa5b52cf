// What it exports has inferred types, which the host's compiler must be able to name in its declarations.
import { AuthClientError, createAuthClient } from 'nestjs-gatehouse/client';

export const auth = createAuthClient<{ city: string }>({ url: process.argv[2], fetch });
export const { sessions, passkeys, apiKeys, admin, login, me, status, identities } = {
  sessions: () => auth.sessions.list(),
  passkeys: () => auth.passkeys.list(),
  identities: () => auth.identities.list(),
  apiKeys: () => auth.apiKeys.create({ name: '' }),
  admin: () => Promise.all([auth.admin.users.get(1), auth.admin.users.find(), auth.admin.invitations.list()]),
  login: (password: string) => auth.login({ email: 'ada@example.org', password }),
  me: () => auth.me(),
  status: () => auth.status(),
};

export async function neverRun(error: AuthClientError) {
  // @ts-expect-error The profile has a required field.
  await auth.register({ email: '', password: '' });
  await createAuthClient<{ city?: string }>({ url: '/' }).register({ email: '', password: '' });
  // @ts-expect-error The profile has no such field.
  await auth.updateMe({ profile: { town: '' } });
  // @ts-expect-error A second factor may be needed first.
  void (await login('')).user;
  // @ts-expect-error There is no such code.
  void (error.code === 'password_wrong');
}

async function run() {
  const refused = await me().catch((error: unknown) => error instanceof AuthClientError && error.code);
  await login(process.argv[3]);
  console.log(refused, (await me()).user.profile.city);
}
void run();
