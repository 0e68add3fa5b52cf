import { equal, ok } from 'node:assert/strict';
import { NEW_PASSWORD, PASSWORD, anybody, loggedIn, newEmail, newUser } from '../people.mjs';

const askForReset = (app, { email }) => anybody().gets('200 reset_requested', app, 'request-reset', { email });
const register = (app, email, password) => anybody().gets('201 register_success', app, 'register', { email, password });

async function resets(app, user, key) {
  await anybody().gets('200 password_reset', app, 'reset-password', { key, password: NEW_PASSWORD });
  await anybody().logsIn(app, user, { password: NEW_PASSWORD });
}

export async function pendingKeys(maker) {
  const [pending, contested, newAddress] = [newEmail(), newEmail(), newEmail()];
  const [forgetful, mover, done] = [await newUser(maker), await newUser(maker), await newUser(maker)];
  await register(maker, pending, PASSWORD);
  for (const password of [PASSWORD, `another ${PASSWORD}`]) await register(maker, contested, password);
  for (const user of [forgetful, done]) await askForReset(maker, user);
  const change = { email: newAddress, password: PASSWORD };
  await (await loggedIn(maker, mover)).gets('200 email_change_requested', maker, 'change-email', change);
  const activation = await maker.mail('activation', pending);
  const choice = await maker.mail('choose-password', contested);
  const reset = await maker.mail('reset', forgetful.email);
  const confirmation = await maker.mail('confirm-email', newAddress);
  const used = await maker.mail('reset', done.email);
  await resets(maker, done, used.key);

  return async (taker) => {
    await anybody().gets('200 account_activated', taker, 'activate', { key: activation.key });
    await anybody().logsIn(taker, { email: pending });
    await resets(taker, { email: contested }, choice.key);
    await resets(taker, forgetful, reset.key);
    await anybody().gets('200 email_changed', taker, 'confirm-email', { key: confirmation.key });
    await (await loggedIn(taker, { email: newAddress })).is(taker, mover);
    await anybody().gets('400 resetkey_incorrect', taker, 'reset-password', { key: used.key, password: PASSWORD });
  };
}

export async function cooldowns(maker) {
  const user = await newUser(maker);
  await askForReset(maker, user);
  const { key } = await maker.mail('reset', user.email);

  return async (taker) => {
    await askForReset(taker, user);
    // A second mail would have voided this key.
    await resets(taker, user, key);
  };
}

/** It leaves the maker's mail server down. */
export async function unsentMail(maker) {
  const user = await newUser(maker, { password: PASSWORD, language: 'de-DE' });
  const notified = await newUser(maker);
  await maker.mailServer('down');
  await maker.accounts('requestReset', user.email);
  await maker.accounts('setPassword', notified.id, NEW_PASSWORD);
  equal(maker.mails('reset', user.email).length, 0);

  return async (taker) => {
    const { key, link, text, language } = await taker.mail('reset', user.email);
    equal(language, 'de-DE');
    equal(link, `https://shop.example/account/reset-password?key=${key}`);
    ok(text.includes(link));
    await resets(taker, user, key);
    await taker.mail('password-changed', notified.email);
  };
}

export async function mailInProgress(maker) {
  const [user, other] = [await newUser(maker), await newUser(maker)];
  await maker.outboxEmptied();
  await maker.mailServer('slow');
  await askForReset(maker, user);
  await maker.mail('reset', user.email);

  return async (taker) => {
    // A mail of its own makes the taker go through the outbox.
    await askForReset(taker, other);
    await taker.mail('reset', other.email);
    await maker.mailServer('up');
    await taker.outboxEmptied();
    equal(taker.mails('reset', user.email).length, 1);
  };
}
