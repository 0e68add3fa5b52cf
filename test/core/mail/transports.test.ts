import { MailerModule } from '@nestjs-modules/mailer';
import { simpleParser } from 'mailparser';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { MailService } from '../../../src';
import { checkOptions } from '../../../src/wiring/options';
import { EMAIL, PASSWORD, SITE, startApp, travel } from '../../support/app';
import { scratchFolder } from '../../support/database';
import { startSmtp } from '../../support/smtp';

async function registerWith(options, host?, email = EMAIL) {
  const site = await startApp(options, host);
  expect((await site.post('register', { email, password: PASSWORD })).status).toBe(201);
  await site.mails();
  return site;
}

const refusal = (responseCode, message) => Object.assign(new Error(message), { responseCode });

const onAuth = ({ username, password }, _, done) =>
  password === 'p@ss:word' ? done(null, { user: username }) : done(new Error('wrong password'));

describe('SMTP', () => {
  const kinds = [
    ['plain', 'smtp', { disabledCommands: ['STARTTLS'], allowInsecureAuth: true }, false],
    ['STARTTLS', 'smtp', {}, true],
    ['TLS', 'smtps', { secure: true }, true],
  ];
  const cases = kinds.flatMap(([name, ...rest]) => [undefined, 'shop'].map((user) => [name, user, ...rest]));

  it.each(cases)('delivers over %s, logged in as %s', async (_, user, scheme, server, secure) => {
    const smtp = await startSmtp({ ...server, onAuth, authOptional: !user });
    const login = user ? `${user}:${encodeURIComponent('p@ss:word')}@` : '';
    const transport = `${scheme}://${login}127.0.0.1:${smtp.port}?tls.rejectUnauthorized=false`;
    const site = await registerWith({ mail: { transport } });
    expect(smtp.received).toMatchObject([{ secure, recipients: [EMAIL], subject: 'Activate your account at Shop' }]);
    const [{ text, html, from, user: loggedInAs }] = smtp.received;
    expect(loggedInAs || undefined).toBe(user);
    expect(from.value).toEqual([{ name: 'Shop', address: 'no-reply@shop.example' }]);
    const [link, key] = /https:\S+key=(\w+)/.exec(text);
    expect(html).toContain(`href="${link}"`);
    await site.accounts.activate(key);
  });

  it('does not send to a server whose certificate it cannot trust', async () => {
    const smtp = await startSmtp({ secure: true });
    const site = await registerWith({ mail: { transport: `smtps://127.0.0.1:${smtp.port}` } });
    expect(smtp.received).toEqual([]);
    expect(site.logs.join()).toMatch(/certificate/);
  });

  it('takes nodemailer options, and international addresses', async () => {
    const smtp = await startSmtp();
    const transport = { host: '127.0.0.1', port: smtp.port, ignoreTLS: true };
    const site = await registerWith({ mail: { transport, debug: true } }, {}, "o'neil+x@bücher.example");
    expect(smtp.received[0].recipients).toEqual(["o'neil+x@bücher.example"]);
    expect(site.logs).toEqual([expect.stringMatching(/\(activation\) is sent\. 250/)]);
  });

  it('keeps a mail that is refused over a limit, and sends it under the same Message-ID', async () => {
    const ids = [];
    const onData = (stream, _, done) =>
      simpleParser(stream).then(({ messageId }) =>
        done(ids.push(messageId) === 1 ? refusal(550, '5.4.5 Daily user sending limit exceeded.') : null),
      );
    const smtp = await startSmtp({ onData });
    travel(0);
    const site = await registerWith({ mail: { transport: `smtp://127.0.0.1:${smtp.port}?ignoreTLS=true` } });
    travel(1000);
    await site.get(MailService).flush();
    expect(ids).toEqual([expect.stringMatching(/^<\w{32}@shop.example>$/), ids[0]]);
    expect(await site.rows('outbox')).toEqual([]);
  });

  it('offers rené@ to a server without SMTPUTF8, and if it refuses, keeps the mail and says why', async () => {
    let strict = true;
    const onRcptTo = (_, __, done) => done(strict ? refusal(501, '5.1.3 Bad recipient address syntax') : null);
    const smtp = await startSmtp({ hideSMTPUTF8: true, onRcptTo });
    const transport = `smtp://127.0.0.1:${smtp.port}?ignoreTLS=true`;
    travel(0);
    const site = await registerWith({ mail: { transport } }, {}, 'rené@example.org');
    expect(site.logs).toEqual([expect.stringMatching(/tried again.*needs a mail server with SMTPUTF8/)]);
    strict = false;
    travel(1000);
    await site.get(MailService).flush();
    expect(smtp.received).toMatchObject([{ recipients: ['rené@example.org'] }]);
  });

  it('registers while the server is down, and the mail follows', async () => {
    const { port, close } = await startSmtp();
    await close();
    const site = await registerWith({ mail: { transport: `smtp://127.0.0.1:${port}?ignoreTLS=true` } });
    expect(await site.rows('outbox')).toHaveLength(1);
    const smtp = await startSmtp({}, port);
    travel(60_000);
    await vi.waitFor(async () => expect(await site.rows('outbox')).toEqual([]), 20_000);
    expect(smtp.received).toHaveLength(1);
  });

  it('hangs up on a silent server when the app closes', async () => {
    const server = createServer((socket) => socket.write('220 hello\r\n')).listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => void server.close());
    const site = await startApp({ mail: { transport: `smtp://127.0.0.1:${server.address().port}` } });
    const connected = once(server, 'connection');
    await site.post('register', { email: EMAIL, password: PASSWORD });
    const [socket] = await connected;
    const hungUp = once(socket.resume(), 'close');
    await site.close();
    await hungUp;
    expect(site.logs).toEqual([expect.stringContaining('shutting down')]);
    expect(await site.database.query('SELECT tries FROM auth_outbox')).toEqual([{ tries: 1 }]);
  });
});

describe('other transports', () => {
  it('pipes to sendmail', async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'sendmail'), `#!/bin/sh\n{ echo "$@"; cat; } > "${folder}/mail"\n`, { mode: 0o755 });
    vi.stubEnv('PATH', `${folder}:${process.env.PATH}`);
    onTestFinished(() => void vi.unstubAllEnvs());
    await registerWith({ mail: { transport: 'sendmail' } });
    expect(readFileSync(join(folder, 'mail'), 'utf8')).toMatch(/ada@example.org\n[^]*Subject: Activate your account/);
  });

  it('prints to the console', async () => {
    const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
    onTestFinished(() => write.mockRestore());
    await registerWith({ mail: { transport: 'console' } });
    expect(write.mock.calls.join()).toMatch(/^https:\/\/shop.example\/account\/activate\?key=\w+$/m);
  });

  it("uses the host's MailerService, and says so if there is none", async () => {
    const smtp = await startSmtp();
    const imports = [MailerModule.forRoot({ transport: `smtp://127.0.0.1:${smtp.port}?ignoreTLS=true` })];
    await registerWith({ mail: { transport: 'host' } }, { imports });
    expect(smtp.received).toHaveLength(1);
    await expect(startApp({ mail: { transport: 'host' } })).rejects.toThrow('Import MailerModule.forRoot()');
  });
});

describe('the options', () => {
  const check = (mail) => checkOptions({ site: SITE, mail }).mail;

  it.each(['/abc', '12/abc', 'ab/c', '?abc', '?a=bc', '12?abc', '#abc', '12#abc', 'a@b/c', 'a@b#c'])(
    'refuse a URL with the bare password %s, and do not quote it',
    (password) => {
      const url = `smtps://USER:${password}@mail.example`;
      for (const transport of [url, { url }]) {
        expect(() => check({ transport })).toThrow(/mail.transport: .*Encode the password/);
        expect(() => check({ transport })).not.toThrow(password);
      }
    },
  );

  it.each([
    'smtps://USER:%2Fabc@mail.example/',
    'smtps://ada@example.org:p@ss:word@mail.example:465',
    'smtp://[::1]:25?proxy=http://user:password@proxy.example',
  ])('take %s', (transport) => expect(check({ transport }).transport).toBe(transport));

  it('take suppress as text', () => {
    const read = (suppress) => check({ transport: 'console', suppress }).suppress;
    expect(['true', 'false', ' TRUE ', ''].map(read)).toEqual([true, false, true, false]);
  });
});

describe('content', () => {
  it("keeps the site's name as text, and gives times in the site's zone", async () => {
    travel(0);
    vi.setSystemTime('2027-07-01T10:00:00Z');
    const site = await registerWith({ site: { name: '<Café & Co>', timezone: 'Asia/Tokyo' } });
    const [{ text, html }] = await site.mails();
    expect(text).toContain('Welcome to <Café & Co>.');
    expect(text).toContain('2 July 2027 at 19:00 GMT+9');
    expect(html).not.toContain('<Café');
  });

  it('takes templates that replace any part', async () => {
    const activation = ({ link, site }, standard) => ({
      subject: `Hi\r\nBcc: x ${site.name}`,
      text: `${link} ${standard.subject}`,
    });
    const [mail] = await (await registerWith({ mail: { templates: { activation } } })).mails();
    expect(mail).toMatchObject({ subject: 'Hi Bcc: x Shop', text: `${mail.link} Activate your account at Shop` });
    expect(mail.html).toContain(mail.link);
  });

  it('shows the key beside a link that does not carry it', async () => {
    const [mail] = await (
      await registerWith({ site: { activationPage: '/activate' }, mail: { showKey: true } })
    ).mails();
    expect(mail.link).toBe('https://shop.example/activate');
    expect(mail.text).toContain(`enter this one: ${mail.key}`);
  });
});
