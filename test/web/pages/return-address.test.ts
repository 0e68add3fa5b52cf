import { Controller, Get, UseFilters, UseGuards } from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { LoginRedirectFilter, SessionGuard } from '../../../src';
import { returnAddress } from '../../../src/web/pages/return-address';
import { ELSEWHERE, startPages } from './support';

const SITE = new URL('https://shop.example');

@Controller('members')
@UseGuards(SessionGuard)
@UseFilters(LoginRedirectFilter)
class MembersController {
  @Get() page() {}
}
const controllers = [MembersController];

describe('a return address', () => {
  it.each([
    ['/members?a=1#b', '/members?a=1#b'],
    [' HTTPS://Shop.Example:443/cart ', '/cart'],
    ['/größe\r\nSet-Cookie: a', '/gr%C3%B6%C3%9FeSet-Cookie:%20a'],
  ])('%j is %s', (wanted, path) => {
    expect(returnAddress(wanted, SITE)).toBe(path);
  });

  it.each([
    ...ELSEWHERE,
    'http://shop.example/',
    'https://shop.example//a',
    'blob:https://shop.example/a',
    'members',
    '',
  ])('%j is refused', (wanted) => expect(returnAddress(wanted, SITE)).toBeUndefined());

  it('is refused past its limit, also once encoded', () => {
    for (const path of ['a'.repeat(2048), 'é'.repeat(400)]) expect(returnAddress(`/${path}`, SITE)).toBeUndefined();
  });

  it('never leaves the site, and always fits a header', () => {
    const piece = fc.constantFrom(
      ...'/ / / \\ . .. %2e %2f \t \n \0 @ : ? # é \ud800 evil.test https://shop.example'.split(' '),
    );
    const check = fc.property(fc.array(piece, { maxLength: 7 }), (pieces) => {
      const path = returnAddress(pieces.join(''), SITE) ?? '/';
      expect(new URL(path, 'https://other.example/account/login').origin).toBe('https://other.example');
      expect(path).toMatch(/^\/[ -~]*$/);
    });
    fc.assert(check, { seed: 5, numRuns: 3000 });
  });
});

describe('LoginRedirectFilter', () => {
  it.each([
    ['https://shop.example/store', '', '/members', '/store/account/login?next=%2Fstore%2Fmembers'],
    ['https://shop.example/api', 'api', '/api/members', '/api/account/login?next=%2Fapi%2Fmembers'],
    ['https://shop.example/store/api', 'api', '/api/members', '/store/api/account/login?next=%2Fstore%2Fapi%2Fmembers'],
  ])('leads back to a site at %s', async (url, prefix, path, location) => {
    const { open } = await startPages({ site: { url } }, { controllers, setup: (app) => app.setGlobalPrefix(prefix) });
    expect((await open(path)).location).toBe(location);
  });

  it('covers every route as APP_FILTER, for browsers that open a page', async () => {
    const providers = [{ provide: APP_FILTER, useClass: LoginRedirectFilter }];
    const { open, submit } = await startPages({}, { providers });
    expect((await open('/orders')).location).toBe('/account/login?next=%2Forders');
    expect((await open('/orders', { accept: 'application/json' })).outcome).toBe('401 not_logged_in');
    expect((await submit('/orders', {}, { accept: 'text/html' })).outcome).toBe('401 not_logged_in');
  });

  it('leaves the error as it is where there are no pages', async () => {
    const { open } = await startPages({ routes: { pages: false } }, { controllers });
    expect((await open('/members')).outcome).toBe('401 not_logged_in');
  });
});

describe('the login page', () => {
  const CROSS_SITE = { 'sec-fetch-site': 'cross-site' };
  const refreshOf = (page) => page.tags('meta').find((meta) => meta['http-equiv'] === 'refresh')?.content;

  it('asks again, once, for a Strict cookie that a link from another site came without', async () => {
    const { open } = await startPages();
    const again = '/account/login?next=%2Fmembers&again=1';
    for (const headers of [CROSS_SITE, { referer: 'https://mail.example/' }]) {
      expect(refreshOf(await open('login?next=/members', headers))).toBe(`0; url=${again}`);
      expect(refreshOf(await open(again, headers))).toBeUndefined();
    }
    expect(refreshOf(await open('login?next=/members', { 'sec-fetch-site': 'none' }))).toBeUndefined();
  });

  it('has no need to with a Lax cookie', async () => {
    const { open } = await startPages({ cookie: { sameSite: 'lax' } });
    expect((await open('login?next=/members', CROSS_SITE)).actions).toEqual(['/account/login']);
  });
});
