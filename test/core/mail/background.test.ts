import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { MailService } from '../../../src';
import { OutboxStore } from '../../../src/core/mail/outbox.store';
import { captureMail } from '../../../src/tools/testing';
import { EMAIL, MINUTE, PASSWORD, startApp } from '../../support/app';

async function startOnFakeClock(options = {}) {
  vi.useFakeTimers({ toFake: ['Date', 'setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'] });
  const site = await startApp(options);
  onTestFinished(async () => {
    const closing = site.close();
    await vi.advanceTimersByTimeAsync(2000);
    await closing;
    vi.useRealTimers();
  });
  const register = (name = '') => site.accounts.register({ email: name + EMAIL, password: PASSWORD });
  return { ...site, register };
}

/** SQLite's work takes turns of the event loop, which the fake clock must not outrun. */
async function pass(seconds) {
  for (let second = 0; second <= seconds; second++) {
    await vi.advanceTimersByTimeAsync(second === 0 ? 0 : 1000);
    for (let turn = 0; turn < 50; turn++) await new Promise(setImmediate);
  }
}

/** The seconds from now at which `mock` is called. */
function clockOf(answer) {
  const [start, seconds] = [Date.now(), []];
  return [seconds, (...args) => (seconds.push((Date.now() - start) / 1000), answer(...args))];
}

describe('in the background', () => {
  it('an empty outbox is polled less and less often, down to once a minute', async () => {
    const store = (await startOnFakeClock()).get(OutboxStore);
    await pass(0);
    const [polls, dueBy] = clockOf(store.dueBy.bind(store));
    store.dueBy = dueBy;
    await pass(200);
    expect(polls).toEqual([2, 6, 14, 30, 62, 122, 182]);
  });

  it('retries are on time', async () => {
    const send = vi.fn();
    const site = await startOnFakeClock({ mail: { send } });
    await pass(70);
    const [tries, fail] = clockOf(() => Promise.reject(new Error('down')));
    send.mockImplementation(fail);
    await site.register();
    await pass(260);
    expect(tries).toEqual([0, 1, 3, 7, 15, 31, 63, 127, 255]);
  });

  it('slow sends keep their claims, hold up no other mail, and are given up on in the end', async () => {
    const send = vi.fn(({ to }) => (to === EMAIL ? undefined : new Promise(() => {})));
    const site = await startOnFakeClock({ mail: { send } });
    for (let index = 0; index < 8; index++) await site.register(index.toString());
    await site.register();
    await pass(3);
    expect(send).toHaveBeenCalledTimes(9);

    await pass(110);
    const claims = (await site.rows('outbox')).map(({ tries, due_at }) => [tries, due_at > Date.now() + 10_000]);
    expect(claims).toEqual(Array(8).fill([1, true]));
    await pass(8);
    expect(send).toHaveBeenCalledTimes(17);
  });
});

describe('with background: false', () => {
  it('no timer runs, and nothing is claimed before flush', async () => {
    const site = await startOnFakeClock({ background: false });
    await site.register();
    await pass(0);
    expect(vi.getTimerCount()).toBe(0);
    expect(await site.rows('outbox')).toMatchObject([{ tries: 0 }]);
    await site.get(MailService).flush();
    expect(vi.getTimerCount()).toBe(0);
    expect(await site.mails()).toHaveLength(1);
  });

  it('flush ends though each try outlasts the back-off of the one before', async () => {
    const send = vi.fn(() => (vi.setSystemTime(Date.now() + MINUTE), Promise.reject(new Error('down'))));
    const site = await startOnFakeClock({ background: false, mail: { send } });
    for (let index = 0; index < 17; index++) await site.register(index.toString());
    await site.get(MailService).flush();
    expect(send).toHaveBeenCalledTimes(17);
  });

  it('captureMail still gets the mail', async () => {
    const site = await startOnFakeClock({ background: false });
    const inbox = captureMail(site.app);
    await site.register();
    expect(await inbox.last()).toMatchObject({ kind: 'activation' });
  });
});
