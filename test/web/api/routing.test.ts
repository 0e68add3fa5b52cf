import { RequestMethod, VersioningType } from '@nestjs/common';
import { RouterModule } from '@nestjs/core';
import { describe, expect, it } from 'vitest';
import { AuthModule } from '../../../src';
import { EMAIL, PASSWORD, PLATFORMS, SITE, startApp } from '../../support/app';
import { visitor } from '../pages/support';

const under = (path) => [RouterModule.register([{ path, module: AuthModule }])];
const nested = [RouterModule.register([{ path: 'a', children: [{ path: '/b/', module: AuthModule }] }])];
const prefixed = (exclude?) => (app) => app.setGlobalPrefix('api', { exclude });
const versioned = (app) =>
  app.setGlobalPrefix('api').enableVersioning({ type: VersioningType.URI, defaultVersion: '2' });

describe.each(PLATFORMS)('on %s', (platform) => {
  it.each([
    ['/id/account', '/id/auth', { imports: under('id') }],
    ['/id/account', '/id/auth', { imports: under('id'), url: `${SITE.url}/id` }],
    ['/api/a/b/account', '/api/v2/a/b/auth', { imports: nested, setup: versioned }],
    ['/id/account', '/api/id/auth', { imports: under('id'), setup: prefixed(['id/account{/*rest}']) }],
    ['/account', '/auth', { nest: { routeConflictPolicy: { duplicate: 'error', shadow: 'error' } } }],
  ])('links, forms and redirects lead to %s, and %s answers for its bodies (%#)', async (base, api, host) => {
    const site = await startApp({ site: { url: host.url ?? SITE.url } }, { platform, ...host });
    const { open, submit } = visitor(site.browser());
    const register = await open(`${base}/register`);
    expect(register.actions).toEqual([`${base}/register`]);
    expect((await open(register.tags('link')[0].href)).status).toBe(200);
    await submit(register.actions[0], { email: EMAIL, password: PASSWORD });
    const [{ link, key }] = await site.mails();
    expect(link).toBe(`${SITE.url}${base}/activate?key=${key}`);
    expect((await open(`${base}/activate?key=${key}`)).input('key').value).toBe(key);
    const next = new URLSearchParams({ next: `${base}/change-email` });
    expect((await open(`${base}/change-email`)).location).toBe(`${base}/login?${next}`);

    expect((await site.post(`${api}/login`, '{')).outcome).toBe('400 request_invalid');
    expect((await site.post(`${api}/logout`, '')).outcome).toBe('200 logged_out');
    expect((await submit(`${base}/login`, { email: 'x'.repeat(1_100_000) })).alert).toContain('too large');
    expect(site.logs).toEqual([]);
  });

  it('forwarding headers that the platform ignores are logged once, with the setting to change', async () => {
    const site = await startApp({}, { platform, trustProxy: false });
    await site.browser('127.0.0.1').post('logout');
    expect(site.logs).toEqual([]);
    for (const ip of ['203.0.113.1', '203.0.113.2']) await site.browser(ip).post('logout');
    expect(site.logs).toEqual([expect.stringMatching(/x-forwarded-for.*'trust proxy'.*trustProxy/)]);
  });
});

it("BlockGuard on the host's own route notices an untrusted proxy too", async () => {
  const site = await startApp({ routes: { api: false, pages: false } }, { trustProxy: false });
  await site.post('/coupon');
  expect(site.logs).toEqual([expect.stringContaining('trust proxy')]);
});

it("a mailed link works without Express's query parser", async () => {
  const site = await startApp({}, { platform: 'express', setup: (app) => app.set('query parser', false) });
  expect((await visitor(site.browser()).open('activate?key=abc')).input('key').value).toBe('abc');
});

it.each([
  { setup: prefixed([{ path: 'account/login', method: RequestMethod.GET }]) },
  { setup: (app) => app.setGlobalPrefix(':tenant') },
  { imports: under(':tenant') },
])('start-up says so when a page has no one address (%#)', async (host) => {
  expect((await startApp({}, host)).logs).toEqual([expect.stringContaining('each page needs one fixed address')]);
});

it('a refused origin is logged once, without its path', async () => {
  const site = await startApp();
  await site.post('logout', {}, { origin: SITE.url });
  await site.post('logout', {}, { referer: 'https://app.example/reset?key=secret' });
  await site.post('logout', {}, { origin: 'https://other.example' });
  expect(site.logs).toEqual([expect.stringMatching(/from https:\/\/app\.example was refused.*site\.trustedOrigins/)]);
});
