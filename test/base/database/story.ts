import { TOTP } from 'otpauth';
import { expect } from 'vitest';
import { Database } from '../../../src/base/database/database';
import { NEW_PASSWORD, PASSWORD, travel } from '../../support/app';

const email = "o'жук@example.org";
const metadata = { note: `\\' " ? :name $1 中` };

/** One account's life, through each kind of statement that we send. */
export async function tellStory(site) {
  const client = site.browser();
  const post = async (path, body?) => (await client.post(path, body)).outcome;

  expect(await post('register', { email, password: PASSWORD })).toBe('201 register_success');
  const key = await site.lastKey('activation');
  expect(await post('activate', { key })).toBe('200 account_activated');
  expect(await post('activate', { key })).toMatch(/activationkey_incorrect/);
  expect(await post('login', { email, password: NEW_PASSWORD })).toBe('401 email_password_incorrect');
  expect(await post('login', { email, password: PASSWORD })).toBe('200 logged_in');
  expect((await client.get('/orders')).body).toMatchObject({
    user: { id: 1, email, twoFactorEnabled: false },
    session: { id: 1, userId: 1, remember: false },
  });
  expect((await client.get('sessions')).body.sessions).toMatchObject([{ id: 1, current: true }]);

  const { secret } = (await client.post('two-factor/setup', { password: PASSWORD })).body;
  const totp = new TOTP({ secret });
  const { recoveryCodes } = (await client.post('two-factor/enable', { code: totp.generate() })).body;
  const logInWith = async (code) => {
    const { challenge } = (await client.post('login', { email, password: PASSWORD })).body;
    return post('two-factor/login', { challenge, code });
  };
  travel(30_000);
  for (const code of [totp.generate(), recoveryCodes[0]]) {
    expect([await logInWith(code), await logInWith(code)]).toEqual(['200 logged_in', '401 two_factor_incorrect']);
  }

  await post('request-reset', { email });
  expect(await post('reset-password', { key: await site.lastKey('reset'), password: NEW_PASSWORD })).toBe(
    '200 password_reset',
  );
  expect((await client.get('me')).status).toBe(401);

  const { id } = await site.accounts.create({ email: 'bob@example.org', metadata });
  expect((await site.accounts.list()).items.at(-1)).toMatchObject({ id, metadata });

  await site.accounts.forceDelete(1);
  expect((await site.accounts.list()).items).toMatchObject([{ id }]);
  const { tables } = site.get(Database);
  expect(await site.database.query(`SELECT * FROM ${tables.secondFactors.sql}`)).toEqual([]);
}
