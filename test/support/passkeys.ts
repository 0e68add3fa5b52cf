import { expect } from 'vitest';
import { Authenticator, addPasskey, passkeyLogin } from './authenticator';
import { startOwnLogin } from './own-login';

export const [REFUSED, INVALID] = ['401 passkey_incorrect', '400 passkey_invalid'];
const UNCOUNTED = { blocking: { allow: ['203.0.113.1'] }, session: { concurrent: true } };

/** A site whose user is logged in with `client`, and has a passkey on `device`. */
export async function startWithPasskey(options = {}, kind = {}) {
  const site = await startOwnLogin({ passkeys: true, ...UNCOUNTED, ...options });
  await site.createUser();
  const [client, device] = [await site.login(), new Authenticator(kind)];
  expect((await addPasskey(client, device)).outcome).toBe('201 passkey_added');
  const logIn = async (bent = {}, used = device) => (await passkeyLogin(site.browser(), used, bent)).outcome;
  async function bob() {
    await site.createUser({ email: 'bob@example.org' });
    return { client: await site.login({ email: 'bob@example.org' }), device: new Authenticator() };
  }
  return { ...site, client, device, logIn, bob };
}
