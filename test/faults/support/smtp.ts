import { once } from 'node:events';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import { onTestFinished } from 'vitest';
import { eventually } from './instance';

export const smtpError = (responseCode, message = 'No') => Object.assign(new Error(message), { responseCode });

export const hang = () => new Promise(() => {});

/**
 * A loopback SMTP server that keeps what it accepts. Set `faults.greeting`, `.sender`, `.recipient` or `.data`
 * to a function that answers an error, or hangs, to make that step fail.
 */
export async function startSmtp(login?) {
  const mails = [];
  const faults = {};
  const step = async (name, subject, done) => done(await faults[name]?.(subject));

  const server = new SMTPServer({
    disabledCommands: login ? ['STARTTLS'] : ['STARTTLS', 'AUTH'],
    allowInsecureAuth: true,
    disableReverseLookup: true,
    closeTimeout: 1,
    onAuth: ({ username, password }, _, done) =>
      password === login.password ? done(null, { user: username }) : done(smtpError(535)),
    onConnect: (_, done) => step('greeting', undefined, done),
    onMailFrom: ({ address }, _, done) => step('sender', address, done),
    onRcptTo: ({ address }, _, done) => step('recipient', address, done),
    async onData(stream, { envelope }, done) {
      const parsed = await simpleParser(stream).catch(() => undefined);
      // The sender was killed in mid-message.
      if (!parsed) return;
      const { subject, text = '' } = parsed;
      const [, page, key] = /\/([\w-]+)\?key=(\w+)/.exec(text) ?? [];
      const code = /^\d{8}$/m.exec(text)?.[0];
      const mail = { to: envelope.rcptTo[0].address, subject, text, page, key, code };
      await step('data', mail, (error) => {
        if (!error) mails.push(mail);
        done(error);
      });
    },
  }).on('error', () => {});
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => new Promise((resolve) => server.close(resolve)));

  const credentials = login ? `${login.user}:${login.password}@` : '';
  const to = (address) => mails.filter((mail) => mail.to === address);
  const lastKey = (address, page) => to(address).findLast((mail) => mail.page === page)?.key;
  return {
    url: `smtp://${credentials}127.0.0.1:${server.server.address().port}`,
    mails,
    faults,
    to,
    lastKey,
    /** Waits for a mail that links to `page`, and answers its key. */
    keyFor: (address, page) =>
      eventually(() => lastKey(address, page) ?? Promise.reject(new Error(`No ${page} mail came for ${address}.`))),
  };
}

export const outboxDrained = (database) =>
  eventually(async () => {
    const rows = await database.query('SELECT id, tries FROM auth_outbox');
    if (rows.length > 0) throw new Error(`Still in the outbox: ${JSON.stringify(rows)}`);
  });
