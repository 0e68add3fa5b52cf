import { setTimeout as pause } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { EMAIL, PASSWORD, tally, times } from '../support/app';
import { createDatabase } from '../support/database';
import { eventually, startInstance } from './support/instance';
import { startProxy } from './support/proxy';
import { hang, outboxDrained, smtpError, startSmtp } from './support/smtp';

async function startWithSmtp(query = '') {
  const [database, smtp] = [await createDatabase('postgres'), await startSmtp()];
  const proxy = await startProxy(smtp.url);
  const start = () => startInstance({}, { typeorm: database.options, smtp: { url: proxy.url + query } });
  const app = await start();
  const register = (email = EMAIL) => app.post('register', { email, password: PASSWORD });
  return { database, smtp, proxy, app, start, register };
}

describe('a mail server', () => {
  it('that refuses connections, then answers 4xx at each step, delays the mail and nothing else', async () => {
    const { database, smtp, proxy, app, register } = await startWithSmtp();
    const emails = [];
    async function failOnce(email, mend) {
      expect((await register(email)).outcome).toBe('201 register_success');
      await eventually(() => expect(app.output()).toContain(`user ${emails.length + 1} (activation) failed on try 1`));
      expect(smtp.to(email)).toEqual([]);
      mend();
      emails.push(email);
      expect((await app.post('activate', { key: await smtp.keyFor(email, 'activate') })).status).toBe(200);
    }

    proxy.cut();
    await failOnce('refused@example.org', proxy.restore);
    for (const [step, code] of Object.entries({ greeting: 421, sender: 451, recipient: 450, data: 452 })) {
      smtp.faults[step] = () => smtpError(code);
      await failOnce(`${step}@example.org`, () => delete smtp.faults[step]);
    }
    await outboxDrained(database);
    expect(smtp.mails.map(({ to }) => to)).toEqual(emails);
  });

  it('that hangs holds up no request, and the mail follows without a restart', async () => {
    const { database, smtp, app, register } = await startWithSmtp('?greetingTimeout=10000');
    let greetings = 0;
    smtp.faults.greeting = () => (greetings++, hang());
    // More than are sent at once.
    const replies = await times(12, (index) => register(`user${index}@example.org`));
    expect(tally(replies)).toEqual({ '201 register_success': 12 });
    expect(app.output(), 'the replies came before any send gave up').not.toContain('failed on try');
    await eventually(() => expect(greetings).toBeGreaterThanOrEqual(8));

    delete smtp.faults.greeting;
    await outboxDrained(database);
    expect(new Set(smtp.mails.map(({ to }) => to)).size).toBe(12);
    expect(smtp.mails).toHaveLength(12);
  });

  it('that hangs in mid-message does not hold up shutdown, and the next process sends the mail', async () => {
    const { database, smtp, app, start, register } = await startWithSmtp();
    const reached = new Promise((resolve) => (smtp.faults.data = () => (resolve(), hang())));
    await register();
    await reached;
    expect(await app.close()).toBe(0);
    expect(app.output(), 'the send was cut off, and did not time out').toContain('the app is shutting down');

    delete smtp.faults.data;
    await start();
    await outboxDrained(database);
    expect(smtp.to(EMAIL)).toHaveLength(1);
  });

  it('that knows no such recipient is not asked again', async () => {
    const { database, smtp, app, register } = await startWithSmtp();
    const refused = [];
    const refuse = (to, address) => (to === address ? (refused.push(to), smtpError(550, '5.1.1 No')) : undefined);
    smtp.faults.recipient = (to) => refuse(to, 'nobody@example.org');
    smtp.faults.data = ({ to }) => refuse(to, 'gone@example.org');
    for (const email of ['nobody@example.org', 'gone@example.org', EMAIL]) await register(email);
    await outboxDrained(database);
    expect(refused.sort()).toEqual(['gone@example.org', 'nobody@example.org']);
    expect(smtp.mails.map(({ to }) => to)).toEqual([EMAIL]);
    await eventually(() => expect(app.output().match(/is refused for good/g)).toHaveLength(2));
  });

  it('that takes 35 seconds to acknowledge gets one copy, though a second instance is looking', async () => {
    const { database, smtp, start, register } = await startWithSmtp();
    const copies = [];
    smtp.faults.data = ({ to }) => (copies.push(to), pause(35_000));
    await register();
    await start();
    await outboxDrained(database);
    expect(copies).toEqual([EMAIL]);
  });

  it('that answers 5xx for the sender is asked again only while the key is good', async () => {
    const [database, smtp] = [await createDatabase('postgres'), await startSmtp()];
    const app = await startInstance({ keys: { activationLifetime: '4 seconds' } }, { typeorm: database.options, smtp });
    smtp.faults.sender = () => smtpError(553);
    await app.post('register', { email: EMAIL, password: PASSWORD });
    await outboxDrained(database);
    await eventually(() => expect(app.output()).toContain('is given up'));
    expect(app.output()).not.toContain('refused for good');
    expect(smtp.mails).toEqual([]);
  });
});
