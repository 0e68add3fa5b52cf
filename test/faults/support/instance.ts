import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { EMAIL, PASSWORD, testOptions } from '../../support/app';
import { Client } from '../../support/client';

/** Each server engine, on a different platform, so that a pair of runs covers all four. */
export const SERVERS = [
  { engine: 'postgres', platform: 'express' },
  { engine: 'mysql', platform: 'fastify' },
];

/** Retries an assertion. The bound is far above what a loaded machine needs, and far below a hang. */
export const eventually = (check, timeout = 90_000) => vi.waitFor(check, { timeout, interval: 100 });

let addresses = 0;

/** An address that no earlier request has used, so that no failure counts against it. */
export const freshIp = () => `2001:db8:${(++addresses).toString(16)}::1`;

/**
 * Starts app.mjs in a child process, which is killed when the test ends.
 * `host` has typeorm (options) and smtp, and may have platform, redis and failingOnTokens.
 */
export async function startInstance(options, { smtp, ...host }) {
  const withMail = testOptions({ ...options, mail: { transport: smtp.url, ...options.mail } });
  const child = fork(join(import.meta.dirname, 'app.mjs'), [JSON.stringify({ options: withMail, ...host })], {
    execArgv: [],
    silent: true,
    env: { ...process.env, NO_COLOR: '1' },
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  const ended = once(child, 'close').then(([code, signal]) => signal ?? code);
  const kill = () => (child.kill('SIGKILL'), ended);
  onTestFinished(async () => void (await kill()));

  const waiting = new Map();
  child.on('message', ({ id, result, error }) =>
    error ? waiting.get(id).reject(new Error(error)) : waiting.get(id).resolve(result),
  );
  const replyTo = (id) =>
    new Promise((resolve, reject) => {
      waiting.set(id, { resolve, reject });
      void ended.then((how) => reject(new Error(`The app ended with ${how}:\n${output.slice(-3000)}`)));
    });
  let sent = 0;
  function ask(command, ...args) {
    child.send({ id: ++sent, command, args });
    return replyTo(sent);
  }

  const url = await replyTo(0);
  const browser = (ip = freshIp()) => new Client(url, { 'x-forwarded-for': ip });
  return {
    url,
    ended,
    kill,
    browser,
    output: () => output,
    isRunning: () => child.exitCode === null && child.signalCode === null,
    /** Calls a method of an exported service, as an operator's code would. */
    call: (service, method, ...args) => ask('call', service, method, ...args),
    dieBefore: (statement, skip = 0) => ask('dieBefore', statement.source, skip),
    /** While it is broken, the login mail's template throws an error that quotes the mail. */
    breakTemplate: (isBroken) => ask('breakTemplate', isBroken),
    /** Every event so far, and every error of a `call`, as a host that logged them in full would write them. */
    witnessed: () => ask('witnessed'),
    /** Answers the exit code, once the process has ended by itself. */
    close: () => ask('close').then(() => ended),
    post: (path, body?) => browser().post(path, body),
    createUser: (email = EMAIL) => ask('call', 'AccountService', 'create', { email, password: PASSWORD }),
    async login(email = EMAIL) {
      const client = browser();
      expect((await client.post('login', { email, password: PASSWORD })).outcome).toBe('200 logged_in');
      return client;
    },
    /** The same browser, sent to this instance by the load balancer. */
    visitedBy: (client) => Object.assign(new Client(url, client.headers), { cookies: new Map(client.cookies) }),
  };
}
