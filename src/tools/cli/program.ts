import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { messageOf } from '../../base/errors/message-of';
import { VERSION } from '../../base/package/package-files';
import { CommandError, EXIT } from './command.error';
import { copyFiles } from './copy-files.command';
import { type RotateFlags, type UserFlags, addRoles, durationIn, givenFlags, withHostFlags, withJson } from './flags';
import { type ImportFlags, withImportFlags } from './import.flags';
import { costCheck, generateKey, versionCheck } from './machine.commands';
import { type Terminal, withoutPasswords } from './terminal';

export type DatabaseCommands = typeof import('./database.commands');

type Action = (
  flags: UserFlags & ImportFlags & RotateFlags & { yes?: boolean },
  argument: string,
) => number | Promise<number>;
type Act = (command: Command, action: Action) => void;

const EXIT_CODES = '\nExit codes: 0 done, 1 failed, 2 wrong usage, 3 refused (or an import with clashes).';
const PASSWORD_HELP = '\nThe password is asked for at a terminal, and otherwise read from standard input.';
const DEFAULT_SECONDS = 0.2;

function secondsOf(text: string): number {
  if (!text.trim()) return DEFAULT_SECONDS;
  const seconds = Number(text.replace(',', '.'));
  if (!(seconds > 0 && seconds <= 60)) throw new InvalidArgumentError('Give a number above 0, and at most 60.');
  return seconds;
}

function addMachineCommands(program: Command, terminal: Terminal, act: Act): void {
  const add = (name: string, description: string) => withJson(program.command(name).description(description));
  const cost = add('cost-check', 'find the bcrypt cost that takes about that long on this machine');
  cost.argument('[seconds]', 'the time for one hash', secondsOf, DEFAULT_SECONDS);
  act(cost, () => costCheck(terminal, cost.processedArgs[0] as number));
  act(add('version-check', 'check that this runtime can do the hashing'), () => versionCheck(terminal));
  act(add('generate-key', 'print a secret for site.key or password.pepper'), () => generateKey(terminal));
  const copy = add('copy-files', 'put what a bundler leaves out beside a bundled app').argument('<bundle-folder>');
  act(copy, (_, folder) => copyFiles(terminal, folder));
}

function addUpkeepCommands(program: Command, terminal: Terminal, act: Act, load: () => DatabaseCommands): void {
  const add = (name: string, description: string) => withHostFlags(program.command(name).description(description));
  act(add('migrate', "create or update Gatehouse's tables"), (flags) => load().runMigrations(terminal, flags));
  act(add('cleanup', 'delete expired sessions, keys and attempts'), (flags) => load().cleanup(terminal, flags));
  const doctor = add('doctor', 'check the options, the database, migrations, site.key and the SMTP login');
  act(doctor, (flags) => load().doctor(terminal, flags));
  const forget = add('forget-key', 'give up a lost site.key, so that the app may start afresh with a new one');
  act(forget, (flags) => load().forgetKey(terminal, flags));
  const unblock = add('unblock', 'forget the failures of an IP address or of an account')
    .argument('<ip-or-email>')
    .addHelpText('after', "\nAn account needs the app's site.key, from --options or GATEHOUSE_SITE_KEY.");
  act(unblock, (flags, subject) => load().unblock(terminal, flags, subject));
}

function addUserCommands(
  program: Command,
  terminal: Terminal,
  act: Act,
  load: () => DatabaseCommands,
  argv: string[],
): void {
  const user = program.command('user').description('create and manage accounts');
  const add = (name: string, description: string, argument = '<email-or-id>') =>
    withHostFlags(user.command(name).description(description).argument(argument));
  const changes = {
    disable: 'stop a user from logging in, and end their sessions',
    enable: 'make a disabled or pending user active',
    logout: "end all of a user's sessions",
  };

  const create = add('create', 'create an active user', '<email>').addHelpText('after', PASSWORD_HELP);
  create.option('--role <role>', 'a role for the user; may be repeated', addRoles);
  act(create, (flags, email) => load().createUser(terminal, flags, email));
  const setPassword = add('set-password', "replace a user's password, and end their sessions");
  act(setPassword.addHelpText('after', PASSWORD_HELP), (flags, who) => load().setPassword(terminal, flags, who));
  for (const name of Object.keys(changes) as (keyof typeof changes)[]) {
    act(add(name, changes[name]), (flags, who) => load().changeUser(terminal, flags, who, name));
  }
  const list = withHostFlags(user.command('list').description('list users, a page at a time'))
    .option('--search <text>', 'an id, or the start of an address')
    .option('--status <status>', 'pending, active or disabled', (status) => status.trim().toLowerCase())
    .option('--role <role>', 'only those who have it', addRoles)
    .option('--limit <count>', 'from 1 to 1000 (default: 50)')
    .option('--after <next>', 'where the page before ended');
  act(list, (flags) => load().listUsers(terminal, flags));
  for (const [name, description] of [
    ['grant', 'give a user a role'],
    ['revoke', 'take a role from a user'],
  ] as const) {
    const command = add(name, description).argument('<role>');
    act(command, (flags, who) => load().changeRole(terminal, flags, who, name, command.args[1] ?? ''));
  }
  // The features bring Nest with them, which the other commands should not wait for.
  for (const [name, command] of argv.includes('user') ? load().FEATURE_COMMANDS : []) {
    act(add(name, command.description), (flags, who) => load().runFeatureCommand(terminal, flags, who, command));
  }
  const remove = add('delete', 'delete a user for good').option('-y, --yes', 'do not ask first at a terminal');
  act(remove, (flags, who) => load().deleteUser(terminal, flags, who));
}

function addJwtCommand(program: Command, terminal: Terminal, act: Act, load: () => DatabaseCommands): void {
  const jwt = program.command('jwt').description('look after the keys that sign tokens for other services');
  const rotate = withHostFlags(jwt.command('rotate').description('publish a new signing key, which then takes over'))
    .option('--notice <duration>', 'how long it is published before it signs (default: 15 minutes)', durationIn)
    .addOption(
      new Option('--now', 'after a leak: sign with it at once, and withdraw all the others').conflicts('notice'),
    )
    .addHelpText('after', "\nIt needs the app's site.key, from --options or GATEHOUSE_SITE_KEY.");
  act(rotate, (flags) => load().rotate(terminal, flags, 'jwt'));
}

function addImportCommand(program: Command, terminal: Terminal, act: Act, load: () => DatabaseCommands): void {
  const command = program
    .command('import')
    .description('bring users over from PHPAuth, another system, a table or a file');
  act(withImportFlags(command), (flags) => load().runImport(terminal, flags));
}

function fail(terminal: Terminal, error: unknown): number {
  if (error instanceof CommanderError && error.exitCode === 0) return EXIT.done;
  const { kind, code, message } =
    error instanceof CommandError
      ? error
      : new CommandError(
          error instanceof CommanderError ? 'usage' : 'failed',
          messageOf(error).replace(/^error: /, ''),
        );
  // Commander has already printed its own.
  if (!(error instanceof CommanderError)) terminal.note(`error: ${message}`);
  if (terminal.json) terminal.result({ error: { code, message: withoutPasswords(message) } }, '');
  return EXIT[kind];
}

/** Runs one command line, and answers the exit code. */
export async function run(argv: string[], terminal: Terminal, load: () => DatabaseCommands): Promise<number> {
  let exitCode: number = EXIT.done;
  const act: Act = (command, action) => {
    command.action(async () => {
      exitCode = await action(givenFlags(command), command.args[0]?.trim() ?? '');
    });
  };
  const program = new Command('gatehouse')
    .description('Looks after the accounts of an app that uses nestjs-gatehouse.')
    .version(VERSION)
    .addHelpText('afterAll', EXIT_CODES)
    .showHelpAfterError('Add --help to see how it is used.')
    .exitOverride()
    .configureOutput({
      writeOut: (text) => void terminal.streams.stdout.write(text),
      writeErr: (text) => void terminal.streams.stderr.write(text),
      outputError: (text, write) => write(withoutPasswords(text)),
    });
  addMachineCommands(program, terminal, act);
  for (const add of [addUpkeepCommands, addUserCommands, addJwtCommand, addImportCommand])
    add(program, terminal, act, load, argv);

  // Known before parsing, so that a mistake in the command line is JSON too.
  terminal.json = argv.includes('--json');
  try {
    await program.parseAsync(argv, { from: 'user' });
  } catch (error) {
    exitCode = fail(terminal, error);
  }
  await terminal.flush();
  return exitCode;
}
