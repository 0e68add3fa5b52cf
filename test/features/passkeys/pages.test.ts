import { expect, it } from 'vitest';
import { MINUTE, travel } from '../../support/app';
import { Authenticator } from '../../support/authenticator';
import { startOnAccountPage, visitor } from '../../web/pages/support';

const optionsAt = async ({ submit }, path) => (await submit(path)).body.options;
const add = async (user, device, name = '') =>
  user.submit('passkeys', { name, response: JSON.stringify(device.create(await optionsAt(user, 'passkeys/options'))) });
const logIn = async (user, device, fields = {}) =>
  user.submit('passkeys/login', {
    ...fields,
    response: JSON.stringify(device.get(await optionsAt(user, 'passkeys/login/options'))),
  });

it('the pages add, use, rename and remove a passkey, with the REST routes off', async () => {
  const site = await startOnAccountPage({ passkeys: true, routes: { api: false } });
  const device = new Authenticator();
  const added = await site.open((await add(site, device, '<i>"Key"')).location);
  expect([added.notice, added.input('name').value]).toEqual(['Your passkey has been added.', '<i>"Key"']);
  expect(added.text).not.toContain('<i>');

  await site.submit('logout');
  expect((await logIn(site, device, { next: '/orders', remember: 'on' })).location).toBe('/orders');
  expect((await site.client.get('/orders')).body.session).toMatchObject({ methods: ['passkey'], remember: true });
  expect((await site.follow('passkeys/rename', { passkey: '1', name: 'Desk' })).words).toMatch(
    /Passkeys Desk.*Last used/,
  );
  expect((await site.submit('passkeys/rename', { passkey: '1', name: ' ' })).alert).toMatch(/\w/);
  expect((await site.open('passkeys/rename')).location).toBe('/account');
  expect((await site.follow('passkeys/remove', { passkey: '1' })).notice).toBe('The passkey has been removed.');

  const refused = await logIn(visitor(site.browser()), device, { next: '/orders' });
  expect([refused.status, refused.links]).toEqual([401, expect.arrayContaining(['/account/login?next=%2Forders'])]);
  expect(refused.alert).toContain('That passkey was not accepted.');
});

it('a stale session is confirmed by its own user’s passkey only', async () => {
  const site = await startOnAccountPage({ passkeys: true });
  await site.createUser({ email: 'bob@example.org' });
  const [bob, own, bobs] = [visitor(site.browser()), new Authenticator(), new Authenticator()];
  await bob.logIn({ email: 'bob@example.org' });
  await Promise.all([add(site, own), add(bob, bobs)]);
  travel(10 * MINUTE);
  const [{ id }] = (await site.client.get('passkeys')).body.passkeys;
  for (const reply of [await site.open('passkeys'), await site.submit('passkeys/remove', { passkey: id })])
    expect(reply.location).toMatch(/^\/account\/login\?.*confirm=1/);

  const confirming = { confirm: '1', next: '/account/passkeys' };
  expect((await logIn(site, bobs, confirming)).status).toBe(401);
  expect((await site.open((await logIn(site, own, confirming)).location)).heading).toBe('Add a passkey');
});

it('another site can send none of the forms', async () => {
  const site = await startOnAccountPage({ passkeys: true });
  for (const path of ['passkeys', 'passkeys/options', 'passkeys/login', 'passkeys/rename', 'passkeys/remove'])
    expect((await site.submit(path, {}, { origin: 'https://evil.test' })).status, path).toBe(403);
});
