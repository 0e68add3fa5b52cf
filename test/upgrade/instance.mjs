import { execFile, fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { eventually } from '../../api/host.mjs';

const here = (file) => join(import.meta.dirname, file);

const envOf = ({ database, tables }) => ({
  ...process.env,
  NO_COLOR: '1',
  DATABASE_URL: database.url,
  GATEHOUSE_OPTIONS: here('options.mjs'),
  UPGRADE_TABLES: JSON.stringify(tables),
});

/** Runs a build's command on the site's database, and answers what it prints. It throws unless the command succeeds. */
export async function runCommand(build, site, args, input = '') {
  const file = join(build.folder, build.manifest.bin.gatehouse);
  const running = promisify(execFile)(process.execPath, [file, ...args, '--json'], { env: envOf(site) });
  running.child.stdin.end(input);
  return JSON.parse((await running).stdout);
}

/** Starts a build on a site. All instances of a site deliver to its one inbox. */
export async function startInstance(build, site) {
  const { database, inbox, scratch, signal } = site;
  const settings = JSON.stringify({ folder: build.folder, typeorm: database.typeorm });
  // The advanced form keeps dates as dates.
  const child = fork(here('app.mjs'), [settings], {
    env: envOf(site),
    execArgv: [],
    silent: true,
    serialization: 'advanced',
  });
  signal.addEventListener('abort', () => child.kill('SIGKILL'));
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  const ended = once(child, 'close');

  const waiting = [];
  child.on('message', ({ id, result, error, mail }) => {
    if (mail) inbox.push(mail);
    else if (error) waiting[id].reject(new Error(error));
    else waiting[id].resolve(result);
  });
  const nextReply = () =>
    new Promise((resolve, reject) => {
      waiting.push({ resolve, reject });
      void ended.then(() => reject(new Error(`The app on ${build.folder} has ended:\n${output.slice(-3000)}`)));
    });
  function ask(command, ...args) {
    child.send({ id: waiting.length, command, args });
    return nextReply();
  }
  const service =
    (name) =>
    (method, ...args) =>
      ask('call', name, method, ...args);
  const mails = (kind, to) => inbox.filter((mail) => mail.kind === kind && mail.to === to);

  return {
    url: await nextReply(),
    build,
    scratch,
    accounts: service('AccountService'),
    audit: service('AuditService'),
    blocks: service('BlockService'),
    cleanup: service('CleanupService'),
    passwords: service('PasswordService'),
    sessions: service('SessionService'),
    twoFactor: service('TwoFactorService'),
    command: (args, input) => runCommand(build, site, args, input),
    isRunning: () => !child.killed,
    mails,
    mail: (kind, to) => eventually(() => mails(kind, to).at(-1), `the ${kind} mail to ${to}`),
    /** `up`, `down`, or `slow`: it takes each mail, and acknowledges none until its state is set again. */
    mailServer: (state) => ask('mailServer', state),
    outboxEmptied: () => eventually(async () => (await ask('queuedMails')) === 0, 'an empty outbox'),
    async stop() {
      await ask('close');
      child.kill();
      await ended;
    },
  };
}
