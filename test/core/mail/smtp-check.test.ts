import { once } from 'node:events';
import { createServer } from 'node:net';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { checkSmtpLogin } from '../../../src/core/mail/smtp-check';
import { startSmtp } from '../../support/smtp';

const base64 = (text) => Buffer.from(text).toString('base64');

describe('checkSmtpLogin', () => {
  it.each(['', '&pool=true'])('logs in, sends nothing, hangs up, and hides a quoted password %s', async (query) => {
    const onClose = vi.fn();
    const onAuth = ({ password }, _, done) =>
      password === 'right'
        ? done(null, { user: 'shop' })
        : done(new Error(`Not ${password} ${base64(password)} ${base64(`\0shop\0${password}`)}`));
    const smtp = await startSmtp({ onAuth, onClose });
    const check = (password) =>
      checkSmtpLogin({
        transport: `smtp://shop:${password}@127.0.0.1:${smtp.port}?tls.rejectUnauthorized=false${query}`,
      });
    expect(await check('right')).toBe('ok');
    await expect(check('wr%2Fong')).rejects.toThrow(/535 Not \[password] \[password] \[password]$/);
    await vi.waitFor(() => expect(onClose).toHaveBeenCalledTimes(2), 10_000);
    expect(smtp.received).toEqual([]);
  });

  it('gives a silent server 15 seconds, and hangs up', async () => {
    const server = createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void (vi.useRealTimers(), server.close()));
    const check = checkSmtpLogin({ transport: `smtp://127.0.0.1:${server.address().port}` });
    const [socket] = await once(server, 'connection');
    vi.advanceTimersByTime(15_000);
    await Promise.all([expect(check).rejects.toThrow('no answer in time'), once(socket.resume(), 'close')]);
  });

  it.each([undefined, 'console', 'host', 'sendmail', { jsonTransport: true }, { name: 'SMTP', send() {} }])(
    'has nothing to check in %j',
    async (transport) => expect(await checkSmtpLogin({ transport })).toBe('not-smtp'),
  );
});
