import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Socket, createServer } from 'node:net';
import { join } from 'node:path';
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import * as files from '../../../src/base/package/package-files';
import { MailTransport } from '../../../src/core/mail/mail.transport';
import { EMAIL, MINUTE, SITE } from '../../support/app';
import { scratchFolder } from '../../support/database';
import { startSmtp } from '../../support/smtp';

const require = createRequire(import.meta.url);
const { MailerService } = require('@nestjs-modules/mailer');

const host = '127.0.0.1';
const MAILDEV_PORT = 1025;
const FORMS = {
  URL: (port) => `smtp://${host}:${port}`,
  'URL with a query': (port) => `smtp://${host}:${port}?name=shop.example`,
  'URL of a pool': (port) => `smtp://${host}:${port}?pool=true`,
  host: (port) => ({ host, port }),
  url: (port) => ({ url: `smtp://${host}:${port}` }),
  pool: (port) => ({ host, port, pool: true }),
  proxy: (port) => ({ host, port, proxy: `http://${host}:${port}` }),
  service: () => ({ service: 'Maildev', host }),
};

/** A server that says nothing unless the test does, apart from playing its own proxy. */
async function listen(port = 0, { tunnels = true } = {}) {
  const server = createServer((socket) => {
    socket.on('error', () => {});
    socket.on('data', (data) => tunnels && /^CONNECT/.test(data) && socket.write('HTTP/1.1 200 OK\r\n\r\n'));
    onTestFinished(() => void socket.destroy());
  });
  await once(server.listen(port, host), 'listening');
  onTestFinished(() => void server.close());
  return { port: server.address().port, connected: once(server, 'connection').then(([socket]) => socket) };
}

function send(transport, hostMailer?) {
  const modules = [{ providers: [{ token: MailerService, instance: hostMailer }] }];
  const mailer = new MailTransport({ site: SITE, mail: { transport } }, modules);
  mailer.onModuleInit();
  onTestFinished(() => mailer.close());
  const outcome = mailer.send({ to: EMAIL, subject: 'Hello', text: 'Hello' }).catch((error) => error.message);
  return { mailer, outcome };
}

async function answerUpToTheMessage(socket) {
  socket.write('220 hello\r\n');
  for (let text = ''; !text.endsWith('\r\n.\r\n');) {
    text = String((await once(socket, 'data'))[0]);
    if (/^(EHLO|MAIL|RCPT|DATA)/.test(text)) socket.write(text.startsWith('DATA') ? '354 go on\r\n' : '250 ok\r\n');
  }
}

describe.each(['nodemailer-8', 'nodemailer-9', 'nodemailer'])('%s', (name) => {
  beforeEach(() => {
    vi.spyOn(files, 'loadLazily').mockImplementation((wanted) => require(wanted === 'nodemailer' ? name : wanted));
    return () => void (vi.useRealTimers(), vi.restoreAllMocks());
  });

  it.for(Object.keys(FORMS))('with a %s, waits as RFC 5321 says, and hangs up on closing', async (form, { skip }) => {
    const server = await listen(form === 'service' ? MAILDEV_PORT : 0).catch(() => skip('the port is taken'));
    // A socket's own time-out is beyond the fake clock, so it is read instead.
    const idleLimits = vi.spyOn(Socket.prototype, 'setTimeout');
    vi.useFakeTimers({ toFake: ['Date', 'setTimeout', 'clearTimeout'] });
    const { mailer, outcome } = send(FORMS[form](server.port));
    const socket = await server.connected;
    while (!idleLimits.mock.calls.some(([limit]) => limit > MINUTE)) await new Promise(setImmediate);
    expect(idleLimits).toHaveBeenLastCalledWith(10 * MINUTE);

    vi.advanceTimersByTime(5 * MINUTE - 1);
    await Promise.race([answerUpToTheMessage(socket), outcome.then(expect.fail)]);
    vi.advanceTimersByTime(10 * MINUTE - 1);
    vi.useRealTimers();
    mailer.close();
    await once(socket, 'close');
    expect(await outcome).toMatch(/shutting down/);
  });

  it.each([
    ['a query', (url) => `${url}?greetingTimeout=20`],
    ['an option beside the url', (url) => ({ url, greetingTimeout: 20 })],
  ])("takes the host's own time-out from %s", async (_, form) => {
    const { port } = await listen();
    expect(await send(form(`smtp://${host}:${port}`)).outcome).toMatch(/Greeting never received/);
  });

  it('logs in with a password that has a backslash', async () => {
    const onAuth = ({ password }, _, done) => done(null, { user: password });
    const { port, received } = await startSmtp({ onAuth });
    await send(`smtp://shop:a\\b@${host}:${port}?tls.rejectUnauthorized=false`).outcome;
    expect(received).toMatchObject([{ user: 'a\\b' }]);
  });

  it.each([true, false])('hangs up inside TLS, with secure: %s', async (secure) => {
    const [onMailFrom, onClose] = [vi.fn(), vi.fn()];
    const { port } = await startSmtp({ secure, onMailFrom, onClose });
    const { mailer, outcome } = send({ host, port, secure, requireTLS: true, tls: { rejectUnauthorized: false } });
    await vi.waitFor(() => expect(onMailFrom).toHaveBeenCalled(), 10_000);
    mailer.close();
    expect(await outcome).toMatch(/shutting down|closed/);
    await vi.waitFor(() => expect(onClose).toHaveBeenCalled(), 10_000);
  });

  it('hangs up on a proxy that does not answer', async () => {
    const { port, connected } = await listen(0, { tunnels: false });
    const { mailer, outcome } = send(FORMS.proxy(port));
    const socket = await connected;
    mailer.close();
    expect(await outcome).toMatch(/shutting down/);
    await vi.waitFor(() => expect(socket.destroyed).toBe(true), 10_000);
  });

  it('ends a sendmail that is stuck', async () => {
    const path = join(scratchFolder(), 'sendmail');
    writeFileSync(path, `#!/bin/sh\necho $$ > "$0.pid"\nexec sleep 60\n`, { mode: 0o755 });
    const { mailer } = send({ sendmail: true, path });
    const pid = await vi.waitFor(() => Number(/\d+/.exec(readFileSync(`${path}.pid`, 'utf8'))[0]), 10_000);
    mailer.close();
    await vi.waitFor(() => expect(() => process.kill(pid, 0)).toThrow('ESRCH'), 10_000);
  });

  it('uses a plugin as it is, and closes it', async () => {
    const plugin = { name: 'SMTP', send: (_, done) => done(null, { response: 'taken' }), close: vi.fn() };
    const { mailer, outcome } = send(plugin);
    expect(await outcome).toBe('taken');
    mailer.close();
    expect(plugin.close).toHaveBeenCalledOnce();
  });

  it("sends through the host's mailer, which only nodemailer 10 can cut off", async () => {
    const { port, connected } = await listen();
    const { mailer, outcome } = send('host', new MailerService({ transport: { host, port } }, require(name)));
    const socket = await connected;
    await answerUpToTheMessage(socket);
    mailer.close();
    if (name === 'nodemailer') await once(socket, 'close');
    else socket.write('250 taken\r\n');
    expect(await outcome).toMatch(name === 'nodemailer' ? /abort/i : '250 taken');
  });
});
