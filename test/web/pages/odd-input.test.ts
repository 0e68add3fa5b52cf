import { IsDate, IsInt, IsOptional, IsString } from 'class-validator';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { RoleService } from '../../../src';
import { PAGES } from '../../../src/wiring/catalogs';
import { ALL_ADMIN, ALL_LOGINS } from '../../support/app';
import { startOnAccountPage } from './support';

class Profile {
  @IsOptional() @IsString() name?: string;
  @IsOptional() @IsInt() age?: number;
  @IsOptional() @IsDate() born?: Date;
}

const FIELDS =
  'email username password newPassword key code challenge secret next id passkey name response identity provider emailCode for action language ' +
  'apiKey expiresIn all profile.name profile.age profile.born';
const VALUES = [
  '',
  ' ',
  '\0',
  '\ud800',
  '\r\n',
  '1e999',
  '-1',
  '<x-odd>',
  '/"><x-odd>',
  'a'.repeat(5000),
  7,
  null,
  ['a'],
  {},
];

it('every form answers odd values with a page or a redirect', async () => {
  const blocking = { allow: ['203.0.113.1'] };
  const { client, logs, get } = await startOnAccountPage({
    ...ALL_LOGINS,
    ...ALL_ADMIN,
    apiKeys: true,
    profile: Profile,
    blocking,
  });
  await get(RoleService).grant(1, 'admin');
  // What ends in `options` is for a script, and takes no fields.
  const pages = PAGES.formPaths.filter((path) => !/^logout|options$/.test(path));
  expect(pages).toEqual(expect.arrayContaining(['login', 'me', 'sessions', 'two-factor/enable']));
  const bodies = fc.record(Object.fromEntries(FIELDS.split(' ').map((name) => [name, fc.constantFrom(...VALUES)])));
  for (const [seed, page] of pages.entries()) {
    for (const body of fc.sample(bodies, { seed, numRuns: 6 })) {
      // As JSON, which can carry more than a form can.
      const { status, text, headers } = await client.post(`/account/${page}`, body);
      expect(status, page).toBeLessThan(500);
      expect(headers.get('content-type'), page).toContain('text/html');
      expect(text, page).not.toContain('<x-odd');
    }
  }
  expect((await client.get('/account')).status).toBe(200);
  expect(logs).toEqual([]);
});
