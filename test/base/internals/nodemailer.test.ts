import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { createServer } from 'node:net';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import {
  replaceSendmailSpawn,
  resolvedOptionsOf,
  transportKindOf,
  wrapSocketSource,
} from '../../../src/base/internals/nodemailer';

const require = createRequire(import.meta.url);
const MAIL = { from: 'shop@example.org', to: 'ada@example.org', text: 'Hello' };
const SERVER = { host: '127.0.0.1', port: 2525 };

describe.each(['nodemailer-8', 'nodemailer-9', 'nodemailer'])('%s', (name) => {
  function create(options) {
    const mailer = require(name).createTransport(options);
    onTestFinished(() => void mailer.close());
    return mailer;
  }

  it('says which transport it chose', () => {
    const options = [SERVER, { ...SERVER, pool: true }, { sendmail: true }, { jsonTransport: true }];
    expect(options.map((each) => transportKindOf(create(each)))).toEqual(['smtp', 'smtp', 'sendmail', undefined]);
  });

  it('keeps the options that a URL stands for', () => {
    const options = resolvedOptionsOf(create({ url: 'smtps://shop:a%40b@127.0.0.1:2525?pool=true' }));
    expect(options).toMatchObject({ ...SERVER, secure: true, pool: true, auth: { user: 'shop', pass: 'a@b' } });
  });

  it.each(['plain', 'pool', 'proxy'])('asks us for the socket of a %s transport', async (form) => {
    // It hangs up at once, should nodemailer connect by itself.
    const server = createServer((socket) => socket.destroy());
    await once(server.listen(0, SERVER.host), 'listening');
    onTestFinished(() => void server.close());
    const target = { host: SERVER.host, port: server.address().port };
    const proxy = form === 'proxy' ? `http://${target.host}:${target.port}` : undefined;
    const mailer = create({ ...target, proxy, pool: form === 'pool', maxRequeues: 0 });
    const source = vi.fn((_, done) => done(new Error('no socket')));
    const wrap = vi.fn(() => source);
    wrapSocketSource(mailer, wrap);
    expect(wrap).toHaveBeenCalledExactlyOnceWith(expect.any(Function), form === 'proxy');
    await expect(mailer.sendMail(MAIL)).rejects.toThrow('no socket');
    expect(source.mock.calls[0][0]).toMatchObject(target);
  });

  it('starts sendmail by our function', async () => {
    const mailer = create({ sendmail: true, path: '/nowhere/sendmail' });
    const start = vi.fn(() => spawn('cat'));
    replaceSendmailSpawn(mailer, start);
    await mailer.sendMail(MAIL);
    expect(start).toHaveBeenCalledExactlyOnceWith('/nowhere/sendmail', expect.arrayContaining([MAIL.to]));
  });
});
