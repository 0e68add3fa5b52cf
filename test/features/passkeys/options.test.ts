import { expect, it, onTestFinished, vi } from 'vitest';
import * as files from '../../../src/base/package/package-files';
import { startApp } from '../../support/app';

it('start-up names the install command, if passkeys are on', async () => {
  const { installedFile } = files;
  const spy = vi.spyOn(files, 'installedFile');
  spy.mockImplementation((name) => (name.startsWith('@simplewebauthn') ? undefined : installedFile(name)));
  onTestFinished(() => spy.mockRestore());
  await expect(startApp({ passkeys: true })).rejects.toThrow(/npm install @simplewebauthn\/server$/);
  await startApp({ emailLogin: true });
});

it.each([
  [{ rpId: 'https://shop.example' }, 'passkeys.rpId: must be a domain name'],
  [{ rpId: 'shop.example:443' }, 'passkeys.rpId: must be a domain name'],
  [{ origins: ['app.example'] }, 'must be an origin'],
  [{ origins: ['localhost:3000'] }, 'must be an origin'],
  [{ origins: ['https://app.example/login'] }, 'must be an origin'],
  [{ origins: ['https://*.shop.example'] }, 'must be an origin'],
  [{ rpID: 'shop.example' }, 'Did you mean passkeys.rpId?'],
])('refuses %j', (passkeys, message) => expect(startApp({ passkeys })).rejects.toThrow(message));

it.each([
  ['http://127.0.0.1:3000', {}, 1],
  ['https://shop.example', { rpId: 'hop.example' }, 1],
  ['https://www.shop.example', { rpId: 'shop.example' }, 0],
  ['https://api.example', { rpId: 'app.example', origins: ['https://app.example'] }, 0],
])('warns if no browser could use them: %s %j', async (url, passkeys, count) => {
  const { logs } = await startApp({ site: { url }, passkeys });
  expect(logs.filter((line) => line.includes('browsers refuse passkeys'))).toHaveLength(count);
});
