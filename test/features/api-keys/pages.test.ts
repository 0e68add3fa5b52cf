import { expect, it } from 'vitest';
import { RoleService } from '../../../src';
import { startWithKeys } from '../../support/api-keys';
import { DAY, MINUTE, travel } from '../../support/app';

const keyOn = ({ words }) => /key_[\da-f]{72}/.exec(words)?.[0];

it('creates a key, shows it once, lists it as text and revokes it', async () => {
  const site = await startWithKeys({ apiKeys: { maxLifetime: '60 days' } });
  expect((await site.open('/account')).links).toContain('/account/api-keys');
  const form = await site.open('api-keys');
  expect(form.tags('option').map(({ value }) => value)).toEqual(['', '1 days', '7 days', '30 days']);
  expect((await site.submit('api-keys', { name: ' ' })).errorOf('name')).toBe('This field is required.');

  const created = await site.submit('api-keys', { name: '<b>Export</b>', expiresIn: '7 days', all: 'on' });
  expect(created.headers.get('cache-control')).toBe('no-store');
  const script = site.script(keyOn(created));
  expect((await script.get('/feed/desk')).status).toBe(200);
  const [{ expiresAt, createdAt }] = await site.keys.list(1);
  expect(expiresAt - createdAt).toBe(7 * DAY);
  const account = await site.open('/account');
  expect(account.words).toMatch(/<b>Export<\/b> key_…[\da-f]{4} Last used: .* Expires: .*API key created/);
  expect([keyOn(account), account.text.includes('<b>')]).toEqual([undefined, false]);

  travel(11 * MINUTE);
  expect((await site.open('api-keys')).location).toMatch(/^\/account\/login\?.*confirm=1/);
  expect((await site.follow('api-keys/revoke', { apiKey: '1' })).notice).toBe('The API key has been revoked.');
  expect((await site.submit('api-keys/revoke', { apiKey: '1' })).alert).toBe('There is no such API key.');
  expect((await script.get('/feed')).status).toBe(401);
});

it('gives a key only what is ticked, and the narrower of two ticks', async () => {
  const site = await startWithKeys();
  const boxes = (await site.open('api-keys')).tags('input').filter(({ type }) => type === 'checkbox');
  expect(boxes.map((box) => 'checked' in box)).toEqual([false, false, false]);
  const [read, , all] = boxes.map(({ name }) => ({ [name]: 'on' }));
  for (const ticks of [{}, read, { ...read, ...all }, all]) await site.submit('api-keys', { name: 'Script', ...ticks });
  expect((await site.keys.list(1)).map(({ permissions }) => permissions)).toEqual([
    [],
    ['posts:read'],
    ['posts:read'],
    null,
  ]);

  await site.get(RoleService).set(1, []);
  expect((await site.open('api-keys')).input('all')).toMatchObject({ type: 'hidden', value: 'on' });
});
