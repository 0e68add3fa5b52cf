import { deepEqual, equal, match, ok } from 'node:assert/strict';
import { hashSync } from 'bcrypt';
import { FORMER_PEPPER, FORUM, PEPPER, digest } from '../options.mjs';
import { NEW_PASSWORD, PASSWORD, anybody, loggedIn, newEmail, newUser } from '../people.mjs';

const TEXT = `Zoë O'Brien "李" \\ مرحبا 🌻`;
const USER_FIELDS = ['id', 'email', 'status', 'language', 'profile', 'metadata', 'twoFactorEnabled', 'createdAt'];
const ENTRY_FIELDS = ['id', 'userId', 'event', 'ip', 'userAgent', 'details', 'createdAt'];

/** Either build may have fields that the other lacks. */
export const valuesOf = (fields, rows) => rows.map((row) => fields.map((field) => row[field]));

export async function users(maker) {
  const fields = { password: PASSWORD, language: 'de-DE', metadata: { [TEXT]: [TEXT, 1.5, null, { deep: true }] } };
  const active = await newUser(maker, { ...fields, email: `rené.${newEmail()}`.replace('example', 'bücher') });
  await maker.accounts('update', active.id, { profile: { name: TEXT } });
  const disabled = await maker.accounts('disable', (await newUser(maker)).id);
  const registration = { email: newEmail(), password: PASSWORD, profile: { name: TEXT } };
  await anybody().gets('201 register_success', maker, 'register', registration);
  const read = (app) =>
    Promise.all([active, disabled, registration].map(({ email }) => app.accounts('findByEmail', email)));
  const stored = await read(maker);

  return async (taker) => {
    deepEqual(valuesOf(USER_FIELDS, await read(taker)), valuesOf(USER_FIELDS, stored));
    deepEqual((await taker.accounts('findById', active.id)).metadata, fields.metadata);
    deepEqual((await anybody().logsIn(taker, active)).user.profile, { name: TEXT });
    await anybody().logsIn(taker, disabled, {}, '403 account_disabled');
    await anybody().logsIn(taker, registration, {}, '403 account_inactive');
    ok((await newUser(taker)).id > stored[2].id);
  };
}

export async function hashes(maker) {
  const { hashPassword } = maker.build.load('nestjs-gatehouse/password');
  const long = PASSWORD.repeat(4);
  const argon2 = { memoryCost: 1024, timeCost: 1 };
  const made = async (options, password = PASSWORD) => ({
    password,
    passwordHash: await hashPassword(password, options),
  });
  const legacy = [
    { passwordHash: digest('md5', PASSWORD) },
    { passwordHash: digest('md5', `sél$${PASSWORD}`), passwordSalt: 'sél$' },
    { passwordHash: FORUM.hash(PASSWORD, 'salt'), passwordSalt: 'salt' },
  ];
  const logins = [];
  async function add({ password = PASSWORD, ...hash }) {
    logins.push({ ...(await newUser(maker, hash)), password });
    return logins.at(-1);
  }

  for (const hash of legacy) await add(hash);
  ok((await maker.passwords('wrapLegacyHashes')).wrapped >= legacy.length);
  for (const hash of legacy) await add(hash);
  await add(await made({ cost: 5 }));
  await add(await made({ cost: 4 }, long));
  await add(await made({ cost: 4, pepper: FORMER_PEPPER }));
  await add(await made({ ...argon2, algorithm: 'argon2i' }));
  await add(await made({ ...argon2, algorithm: 'argon2id' }));
  await add(await made({ ...argon2, algorithm: 'argon2id', pepper: PEPPER }));
  logins.push({ ...(await newUser(maker)), password: PASSWORD });
  // PHP's hash of a long password takes a form of its own at the first login.
  await anybody().logsIn(maker, await add({ password: long, passwordHash: hashSync(long, 4) }), { password: long });

  return async (taker) => {
    for (const { email, password } of logins) {
      await anybody().logsIn(taker, { email }, { password: `x${password}` }, '401 email_password_incorrect');
      await anybody().logsIn(taker, { email }, { password });
      // That login may have upgraded the hash.
      await anybody().logsIn(maker.isRunning() ? maker : taker, { email }, { password });
    }
  };
}

export async function auditTrail(maker) {
  const user = await newUser(maker);
  await anybody().logsIn(maker, user, { password: NEW_PASSWORD }, '401 email_password_incorrect');
  await loggedIn(maker, user, {}, { 'user-agent': 'Old Browser' });
  await maker.accounts('update', user.id, { metadata: { note: TEXT } }, { userAgent: TEXT });
  const { items } = await maker.audit('list', { userId: user.id });
  equal(items.map(({ event }) => event).join(), 'account.updated,login.succeeded,login.failed,account.created');

  return async (taker) => {
    await taker.accounts('disable', user.id);
    const [newest, ...earlier] = (await taker.audit('list', { userId: user.id })).items;
    equal(newest.event, 'account.disabled');
    deepEqual(valuesOf(ENTRY_FIELDS, earlier), valuesOf(ENTRY_FIELDS, items));
  };
}

/** One build must be able to delete a user to whom the other has tied rows. */
export async function deletion(maker) {
  const user = await newUser(maker);
  const browser = await loggedIn(maker, user);
  await browser.gets('200 two_factor_setup_started', maker, 'two-factor/setup', { password: PASSWORD });

  return async (taker) => {
    await browser.gets('200 account_deleted', taker, 'delete-account', { password: PASSWORD });
    equal(await taker.accounts('findById', user.id), null);
    await newUser(taker, { email: user.email });
  };
}

/** Release 0.1.0 keeps U+200B inside an address, so these are two accounts. */
export async function invisibleCharacters(maker) {
  const hidden = (email) => email.replace('@', '\u200B@');
  const plain = await newUser(maker);
  const twin = await newUser(maker, { email: hidden(plain.email), password: NEW_PASSWORD });
  const alone = await newUser(maker, { email: hidden(newEmail()), password: PASSWORD });
  match(alone.email, /\u200B/);

  return async (taker) => {
    await (await loggedIn(taker, plain)).is(taker, plain);
    await (await loggedIn(taker, twin, { password: NEW_PASSWORD })).is(taker, twin);
    await (await loggedIn(taker, alone)).is(taker, alone);
  };
}
