import { deepEqual, equal } from 'node:assert/strict';
import { hashSync } from 'bcrypt';
import { createDatabase, query } from '../database.mjs';
import { digest } from '../options.mjs';
import { Browser, NEW_PASSWORD, PASSWORD, anybody, newEmail } from '../people.mjs';

const SITE_KEY = 'the site_key of a PHPAuth site in a test';
const HASH = hashSync(PASSWORD, 4).replace('$2b$', '$2y$');
const [IP, FUTURE, KEY] = ['192.0.2.7', '2096-01-15 12:00:00', 'ResetKey'.padEnd(20, 'x')];
// Above the ids of the users that the other stories make.
const [STAYS, LOGS_OUT, IS_DELETED, COMES_LATER] = [5001, 5002, 5003, 9001];

const userOf = (id) => ({ id, email: `php${id}@example.org` });
const tokenOf = (id) => digest('sha1', `session ${id}`);
const rowsOf = (id) => [
  `INSERT INTO phpauth_users VALUES (${id}, '${userOf(id).email}', '${HASH}', 1, '2021-07-01 10:00:00', 'José')`,
  `INSERT INTO phpauth_sessions VALUES
    (${id}, ${id}, '${tokenOf(id)}', '${FUTURE}', '${IP}', 'Old Browser', '${digest('sha1', tokenOf(id) + SITE_KEY)}')`,
];
const browserOf = (id) => new Browser({ 'x-forwarded-for': IP, cookie: `gatehouse_session=${tokenOf(id)}` });

const PHPAUTH_SITE = [
  'CREATE TABLE phpauth_config (setting text, value text)',
  'CREATE TABLE phpauth_users (id integer PRIMARY KEY, email text, password text, isactive int, dt datetime, nick text)',
  `CREATE TABLE phpauth_sessions
    (id integer PRIMARY KEY, uid int, hash text, expiredate datetime, ip text, agent text, cookie_crc text)`,
  'CREATE TABLE phpauth_requests (id integer PRIMARY KEY, uid int, token text, expire datetime, type text)',
  'CREATE TABLE phpauth_attempts (id integer PRIMARY KEY, ip text, expiredate datetime)',
  `INSERT INTO phpauth_config VALUES ('site_key', '${SITE_KEY}')`,
  ...[STAYS, LOGS_OUT, IS_DELETED].flatMap(rowsOf),
  `INSERT INTO phpauth_requests VALUES (1, ${STAYS}, '${KEY}', '${FUTURE}', 'reset')`,
  `INSERT INTO phpauth_attempts VALUES (1, '192.0.2.9', '${FUTURE}')`,
];

export async function phpauthImport(maker) {
  const source = await createDatabase('sqlite', maker.scratch);
  await query(source.typeorm, ...PHPAUTH_SITE);
  async function importWith(app) {
    const report = await app.command(['import', '--from', source.url, '--timezone', 'UTC']);
    return ['users', 'sessions', 'keys', 'attempts'].map((table) => report[table].imported);
  }
  deepEqual(await importWith(maker), [3, 3, 1, 1]);
  await browserOf(LOGS_OUT).gets('200 logged_out', maker, 'logout', {});
  await maker.accounts('forceDelete', IS_DELETED);

  return async (taker) => {
    await query(source.typeorm, ...rowsOf(COMES_LATER));
    deepEqual(await importWith(taker), [1, 1, 0, 0]);
    for (const id of [STAYS, COMES_LATER]) await browserOf(id).is(taker, { id });
    await browserOf(LOGS_OUT).isLoggedOut(taker);
    equal(await taker.accounts('findById', IS_DELETED), null);
    deepEqual((await taker.accounts('findById', STAYS)).metadata, { nick: 'José' });
    equal(await taker.blocks('unblock', '192.0.2.9'), 1);
    await anybody().logsIn(taker, userOf(LOGS_OUT));
    await anybody().gets('200 password_reset', taker, 'reset-password', { key: KEY, password: NEW_PASSWORD });
  };
}

export async function userOfTheCommand(maker) {
  const { user } = await maker.command(['user', 'create', newEmail()], PASSWORD);

  return (taker) => anybody().logsIn(taker, user);
}
