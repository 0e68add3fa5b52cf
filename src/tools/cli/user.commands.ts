import { AuthError, hasCode } from '../../base/errors/auth.error';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { SessionService } from '../../core/sessions/session.service';
import type { User } from '../../core/users/user.entity';
import { FEATURES } from '../../features';
import { UserSearch } from '../../features/admin/user-search';
import { AccountService } from '../../features/management/account.service';
import { declaredRoles, roleAmong } from '../../features/roles/declared-roles';
import { RoleService } from '../../features/roles/role.service';
import type { UserCommand } from '../../web/feature';
import { CommandError, EXIT } from './command.error';
import type { HostFlags, UserFlags } from './flags';
import { ask, readPassword } from './prompt';
import { type Services, withServices } from './services';
import { type Terminal, counted } from './terminal';

/** Stands in the audit trail where a browser's name would. */
const CLIENT = { userAgent: 'gatehouse command' };

interface Done {
  text: string;
  user?: User;
  more?: object;
}

type Change = (services: Services, user: User, terminal: Terminal) => Promise<Done>;

const named = ({ id, email }: User) => `user ${id} (${email})`;

const shown = ({ id, email, status, roles }: User) => ({ id, email, status, roles });

function print(terminal: Terminal, user: User, { text, more }: Done): number {
  terminal.result({ user: shown(user), ...more }, text);
  return EXIT.done;
}

function withUser(
  terminal: Terminal,
  flags: HostFlags,
  who: string,
  change: Change,
  roles?: string[],
): Promise<number> {
  return withServices(
    terminal,
    flags,
    async (services) => {
      const accounts = services.app.get(AccountService);
      const user = await (/^\d+$/.test(who) ? accounts.findById(Number(who)) : accounts.findByEmail(who));
      if (!user) throw new CommandError('refused', `There is no user ${JSON.stringify(who)}.`, 'user_not_found');
      const done = await change(services, user, terminal);
      return print(terminal, done.user ?? user, done);
    },
    { roles },
  );
}

function noteMissingMail(terminal: Terminal, { given, key }: Services): void {
  if (!given) terminal.note('No mail tells the user of this. With --options, the app sends one.');
  else if (key === 'doubtful') {
    terminal.note('warning: No mail tells the user of this: this site.key is not the one that the app last used.');
  }
}

const CHANGES = {
  disable: async ({ app }, user) => ({
    user: await app.get(AccountService).disable(user.id, CLIENT),
    text: `Disabled ${named(user)}.`,
  }),
  enable: async ({ app }, user) => ({
    user: await app.get(AccountService).enable(user.id, CLIENT),
    text: `Enabled ${named(user)}.`,
  }),
  logout: async ({ app }, user) => {
    const sessions = await app.get(SessionService).logoutAll(user.id, CLIENT);
    return { more: { sessions }, text: `Ended ${counted(sessions, 'session')} of ${named(user)}.` };
  },
} satisfies Record<string, Change>;

export function changeUser(terminal: Terminal, flags: HostFlags, who: string, change: keyof typeof CHANGES) {
  return withUser(terminal, flags, who, CHANGES[change]);
}

export const FEATURE_COMMANDS = FEATURES.flatMap(({ userCommands = {} }) => Object.entries(userCommands));

export function runFeatureCommand(terminal: Terminal, flags: HostFlags, who: string, command: UserCommand) {
  return withUser(terminal, flags, who, async (services, user) => {
    await command.run(services.app, user, CLIENT).catch((error: unknown) => {
      if (services.given || !hasCode(error, 'function_disabled')) throw error;
      throw new CommandError(
        'usage',
        "Give --options: only the app's options turn this feature on.",
        'function_disabled',
      );
    });
    if (command.mails) noteMissingMail(terminal, services);
    return { text: command.done(named(user)) };
  });
}

/** Answers them as they are declared. */
function knownRoles({ app }: Services, given: readonly string[]): string[] {
  const declared = declaredRoles(app.get<AuthConfig>(AUTH_CONFIG));
  const unknown = given.find((role) => !roleAmong(declared, role));
  if (unknown === undefined) return declared.filter((role) => given.some((each) => roleAmong([role], each)));
  const known = declared.length > 0 ? `The options declare ${declared.join(', ')}.` : 'The options declare no roles.';
  throw new CommandError('refused', `There is no role ${JSON.stringify(unknown)}. ${known}`, 'role_unknown');
}

export function createUser(terminal: Terminal, flags: UserFlags, email: string): Promise<number> {
  const create = async (services: Services) => {
    const { app } = services;
    // Before the account is made, so that a slip leaves nothing half done.
    const roles = knownRoles(services, flags.role ?? []);
    let user = await app.get(AccountService).create({ email, password: await readPassword(terminal) }, CLIENT);
    if (roles.length > 0) user = await app.get(RoleService).set(user.id, roles, CLIENT);
    return print(terminal, user, {
      text: `Created ${named(user)}${roles.length > 0 ? ` as ${roles.join(', ')}` : ''}.`,
    });
  };
  return withServices(terminal, flags, create, { roles: flags.role });
}

export function changeRole(
  terminal: Terminal,
  flags: HostFlags,
  who: string,
  change: 'grant' | 'revoke',
  role: string,
) {
  const run: Change = async (services, { id }) => {
    const roles = services.app.get(RoleService);
    const user = await roles[change](id, role, CLIENT).catch((error: unknown) => {
      if (hasCode(error, 'role_unknown', 'function_disabled')) knownRoles(services, [role]);
      throw error;
    });
    return { user, text: `The roles of ${named(user)} are now: ${user.roles?.join(', ') || 'none'}.` };
  };
  return withUser(terminal, flags, who, run, [role]);
}

export function listUsers(terminal: Terminal, flags: UserFlags): Promise<number> {
  const list = async (services: Services) => {
    const { search, status, limit, after } = flags;
    const [role, ...more] = knownRoles(services, flags.role ?? []);
    if (more.length > 0) throw new CommandError('usage', 'Give --role once.');
    const found = services.app.get(UserSearch).find({ search, status, role, limit, after });
    const { items, next } = await found.catch((error: unknown) => {
      const field = error instanceof AuthError && error.errors[0]?.field;
      throw field
        ? new CommandError('usage', `--${field} cannot have that value. Add --help to see what it takes.`)
        : error;
    });
    const lines = items.map(({ id, email, status, roles = [] }) =>
      [id, email, status, roles.join(',')].join('\t').trimEnd(),
    );
    terminal.result({ items: items.map(shown), next }, lines.join('\n') || 'No user matches.');
    if (next !== null && !terminal.json) terminal.note(`There are more. Add --after ${next} for the next page.`);
    return EXIT.done;
  };
  return withServices(terminal, flags, list, { roles: flags.role ?? [] });
}

export function setPassword(terminal: Terminal, flags: HostFlags, who: string): Promise<number> {
  return withUser(terminal, flags, who, async (services, user) => {
    await services.app.get(AccountService).setPassword(user.id, await readPassword(terminal), CLIENT);
    noteMissingMail(terminal, services);
    return { text: `Set the password of ${named(user)}.` };
  });
}

export function deleteUser(terminal: Terminal, flags: HostFlags & { yes?: boolean }, who: string): Promise<number> {
  return withUser(terminal, flags, who, async ({ app }, user) => {
    if (terminal.streams.stdin.isTTY && !flags.yes) {
      const [answer = ''] = await ask(terminal, [`Delete ${named(user)} for good? [y/N] `]);
      if (!/^y(es)?$/i.test(answer.trim())) throw new CommandError('interrupted', 'Nothing was changed.');
    }
    await app.get(AccountService).forceDelete(user.id, CLIENT);
    return { more: { deleted: true }, text: `Deleted ${named(user)}.` };
  });
}
