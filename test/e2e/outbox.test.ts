import { describe, expect, it, vi } from 'vitest';
import { AuthEvents, MailService } from '../../src';
import { OutboxWorker } from '../../src/core/mail/outbox.worker';
import { DAY, EMAIL, MINUTE, PASSWORD, startApp, times, travel } from '../support/app';

async function startFailing() {
  const send = vi.fn((message) => Promise.reject(new Error(`could not send ${message.link}`)));
  const site = await startApp({ mail: { send } });
  const after = async (milliseconds) => {
    travel(milliseconds);
    site.get(OutboxWorker).wake();
    await site.mails();
    return send.mock.calls.length;
  };
  travel(0);
  await site.post('register', { email: EMAIL, password: PASSWORD });
  return { ...site, send, after };
}

describe('the outbox', () => {
  it('retries with back-off, keeps the key encrypted and out of the log, and sends once', async () => {
    const { send, after, rows, logs } = await startFailing();
    const tries = [];
    for (const wait of [0, 999, 1, 1999, 1]) tries.push(await after(wait));
    expect(tries).toEqual([1, 1, 2, 2, 3]);
    const stored = JSON.stringify([await rows('outbox'), await rows('keys'), await rows('cooldowns'), logs]);
    expect(stored).not.toContain(send.mock.calls[0][0].key);
    expect(stored).not.toContain(EMAIL);

    send.mockResolvedValue(undefined);
    expect([await after(4000), await after(MINUTE)]).toEqual([4, 4]);
    expect(await rows('outbox')).toEqual([]);
  });

  it('drops a mail whose key was voided or has expired', async () => {
    const site = await startFailing();
    await site.after(MINUTE);
    await site.post('resend-activation', { email: EMAIL });
    expect(await site.rows('outbox')).toHaveLength(1);
    const tries = await site.after(0);
    expect(await site.after(DAY)).toBe(tries);
    expect(await site.rows('outbox')).toEqual([]);
  });

  it('leaves no account without its mail, and no mail without its change', async () => {
    const site = await startApp();
    await site.createUser({ email: 'grace@example.org' });
    site.get(AuthEvents).recordWith(async (tx, { name }) => {
      if (name === 'password.reset-requested') await tx.rows('SELECT * FROM no_such_table');
    });
    expect((await site.post('request-reset', { email: 'grace@example.org' })).outcome).toBe('503 system_error');
    for (const table of ['outbox', 'keys', 'cooldowns']) expect(await site.rows(table)).toEqual([]);

    await site.dataSource.query('DROP TABLE auth_outbox');
    expect((await site.post('register', { email: EMAIL, password: PASSWORD })).outcome).toBe('503 system_error');
    expect(await site.rows('users')).toHaveLength(1);
    expect(site.events.map(({ name }) => name)).toEqual(['account.created']);
  });
});

describe.each([true, false])('MailService.flush, with background: %s', (background) => {
  const register = (site, index = 0) => site.accounts.register({ email: `${index}${EMAIL}`, password: PASSWORD });

  it('sends more than one batch once each, shared between instances, and stores the outcomes', async () => {
    const send = vi.fn().mockRejectedValue(new Error('down'));
    const site = await startApp({ background, mail: { send } });
    const other = await startApp({ background, mail: { send } }, { database: site.database });
    travel(0);
    for (let index = 0; index < 20; index++) await register(site, index);
    await site.get(MailService).flush();
    await other.mails();
    const firstTries = send.mock.calls.map(([{ messageId }]) => messageId).sort();
    expect(new Set(firstTries).size).toBe(20);

    send.mockReset();
    travel(1000);
    await times(4, (index) => [site, other][index % 2].get(MailService).flush());
    expect(await site.rows('outbox')).toEqual([]);
    expect(send.mock.calls.map(([{ messageId }]) => messageId).sort()).toEqual(firstTries);
  });

  it('rejects when the database fails, and later stores the outcome without sending again', async () => {
    const rename = (from, to) => site.dataSource.query(`ALTER TABLE ${from} RENAME TO ${to}`);
    const send = vi.fn(() => rename('auth_outbox', 'away'));
    const site = await startApp({ background, mail: { send } });
    const flush = () => site.get(MailService).flush();
    await register(site);
    await expect(flush()).rejects.toMatchObject({ code: 'system_error' });
    await rename('away', 'auth_outbox');
    travel(MINUTE);
    await flush();
    expect(await site.rows('outbox')).toEqual([]);
    expect(send).toHaveBeenCalledOnce();
  });
});
