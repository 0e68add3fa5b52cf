import { SessionService } from '../../core/sessions/session.service';
import type { User } from '../../core/users/user.entity';
import { FEATURES } from '../../features';
import { AccountService } from '../../features/management/account.service';
import type { UserCommand } from '../../web/feature';
import { CommandError, EXIT } from './command.error';
import type { HostFlags } from './flags';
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

function print(terminal: Terminal, { id, email, status }: User, { text, more }: Done): number {
  terminal.result({ user: { id, email, status }, ...more }, text);
  return EXIT.done;
}

function withUser(terminal: Terminal, flags: HostFlags, who: string, change: Change): Promise<number> {
  return withServices(terminal, flags, async (services) => {
    const accounts = services.app.get(AccountService);
    const user = await (/^\d+$/.test(who) ? accounts.findById(Number(who)) : accounts.findByEmail(who));
    if (!user) throw new CommandError('refused', `There is no user ${JSON.stringify(who)}.`, 'user_not_found');
    const done = await change(services, user, terminal);
    return print(terminal, done.user ?? user, done);
  });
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
    await command.run(services.app, user, CLIENT);
    if (command.mails) noteMissingMail(terminal, services);
    return { text: command.done(named(user)) };
  });
}

export function createUser(terminal: Terminal, flags: HostFlags, email: string): Promise<number> {
  return withServices(terminal, flags, async ({ app }) => {
    const user = await app.get(AccountService).create({ email, password: await readPassword(terminal) }, CLIENT);
    return print(terminal, user, { text: `Created ${named(user)}.` });
  });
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
