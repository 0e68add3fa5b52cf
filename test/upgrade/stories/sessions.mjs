import { deepEqual, equal } from 'node:assert/strict';
import { MOST_FAILURES } from '../options.mjs';
import { Browser, NEW_PASSWORD, anybody, loggedIn, newUser } from '../people.mjs';
import { valuesOf } from './accounts.mjs';

const SESSION_FIELDS = ['id', 'userId', 'ip', 'userAgent', 'remember', 'createdAt', 'expiresAt'];

export async function sessions(maker) {
  const user = await newUser(maker);
  const cookie = await loggedIn(maker, user);
  const remembered = await loggedIn(maker, user, { remember: true });
  const bearer = await loggedIn(maker, user, { bearer: true });
  const phone = await loggedIn(maker, user, { bearer: true }, { 'x-device-id': 'phone-1' });
  const ended = await loggedIn(maker, user);
  await ended.gets('200 logged_out', maker, 'logout', {});
  const stored = await maker.sessions('list', user.id);
  equal(stored.length, 4);

  return async (taker) => {
    deepEqual(valuesOf(SESSION_FIELDS, await taker.sessions('list', user.id)), valuesOf(SESSION_FIELDS, stored));
    for (const browser of [cookie, remembered, bearer, phone]) await browser.is(taker, user);
    await ended.isLoggedOut(taker);

    // One is bound to its address, and the other to its device.
    await new Browser({ authorization: bearer.headers.authorization }).isLoggedOut(taker);
    await new Browser({ ...phone.headers, 'x-device-id': 'phone-2' }).isLoggedOut(taker);
    await new Browser({ authorization: phone.headers.authorization, 'x-device-id': 'phone-1' }).is(taker, user);

    const witness = maker.isRunning() ? maker : taker;
    await cookie.is(witness, user);
    await cookie.gets('200 logged_out', taker, 'logout', {});
    await cookie.isLoggedOut(witness);
    await bearer.is(witness, user);
    await remembered.gets('200 logged_out', taker, 'logout-all', {});
    await bearer.isLoggedOut(witness);
  };
}

export async function blockedAddresses(maker) {
  const user = await newUser(maker);
  const [v4, v6, nearly] = [anybody(), new Browser({ 'x-forwarded-for': `2001:db8:${user.id}::1` }), anybody()];
  const guess = (browser, app) => browser.gets('400 activationkey_incorrect', app, 'activate', { key: 'x'.repeat(43) });
  for (let count = 0; count < MOST_FAILURES; count++) {
    for (const browser of count === 0 ? [v4, v6] : [v4, v6, nearly]) await guess(browser, maker);
  }

  return async (taker) => {
    await guess(nearly, taker);
    for (const browser of [v4, v6, nearly]) {
      await browser.logsIn(taker, user, {}, '429 user_blocked');
      equal(await taker.blocks('unblock', browser.headers['x-forwarded-for']), MOST_FAILURES);
      await browser.logsIn(taker, user);
    }
  };
}

export async function blockedAccountsAndDeviceMarks(maker) {
  const user = await newUser(maker);
  const known = await loggedIn(maker, user);
  const { deviceToken } = await anybody().logsIn(maker, user, { bearer: true });
  for (let count = 0; count < MOST_FAILURES; count++) {
    await anybody().logsIn(maker, user, { password: NEW_PASSWORD }, '401 email_password_incorrect');
  }

  return async (taker) => {
    await anybody().logsIn(taker, user, {}, '429 user_blocked');
    await known.logsIn(taker, user);
    await anybody().logsIn(taker, user, { bearer: true, deviceToken });
    equal(await taker.blocks('unblockAccount', user.email), MOST_FAILURES);
    await anybody().logsIn(taker, user);
  };
}
