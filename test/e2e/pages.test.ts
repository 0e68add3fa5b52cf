import {
  Catch,
  ClassSerializerInterceptor,
  Controller,
  Get,
  UseFilters,
  UseGuards,
  ValidationPipe,
  VersioningType,
} from '@nestjs/common';
import { APP_GUARD, HttpAdapterHost, Reflector } from '@nestjs/core';
import { IsInt, IsOptional } from 'class-validator';
import { map } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { LoginRedirectFilter, SessionGuard } from '../../src';
import { EMAIL, NEW_PASSWORD, PASSWORD, PLATFORM } from '../support/app';
import { appCode, startOnAccountPage, startPages, visitor } from '../web/pages/support';

class Profile {
  @IsOptional() @IsInt() age?: number;
}

@Controller('members')
@UseGuards(SessionGuard)
@UseFilters(LoginRedirectFilter)
class MembersController {
  @Get() page() {
    return 'Welcome';
  }
}

const pathOf = (link) => link.slice(new URL(link).origin.length);

describe('pages', () => {
  it('take a visitor from registering to deleting the account', async () => {
    const { open, submit, follow, mails, accounts, client } = await startPages({ profile: Profile });
    const passwords = { password: PASSWORD, repeatPassword: PASSWORD };
    expect((await submit('register', { email: EMAIL, ...passwords, 'profile.age': '36' })).notice).toContain(EMAIL);

    const { link, key } = (await mails('activation'))[0];
    expect((await open(pathOf(link))).input('key').value).toBe(key);
    expect((await accounts.findByEmail(EMAIL)).status).toBe('pending');
    expect((await follow('activate', { key })).notice).toBe('Your account is now active.');
    expect((await open('login')).notice).toBe('');

    const account = await follow('login', { email: EMAIL, password: PASSWORD });
    expect([account.heading, account.input('profile.age').value]).toEqual(['Your account', '36']);
    expect(account.words).toMatch(/This device.*Successful login.*Account activated.*Account created/);

    const changed = await follow('change-password', { currentPassword: PASSWORD, newPassword: NEW_PASSWORD });
    expect(changed.notice).toBe('Your password has been changed.');
    await follow('change-email', { email: 'new@example.org', password: NEW_PASSWORD });
    const confirmed = await follow('confirm-email', { key: (await mails('confirm-email'))[0].key });
    expect([confirmed.heading, confirmed.notice]).toEqual(['Your account', 'Your email address has been changed.']);
    expect(confirmed.words).toContain('new@example.org');

    expect((await follow('delete-account', { password: NEW_PASSWORD })).notice).toBe('Your account has been deleted.');
    expect((await accounts.list()).items).toEqual([]);
    expect(client.cookies.has('gatehouse_session')).toBe(false);
  });

  it('send a browser to log in, through the second factor, and back', async () => {
    const { open, submit, logIn, client } = await startOnAccountPage({}, { controllers: [MembersController] });
    const secret = (await submit('two-factor/setup', { password: PASSWORD })).input('secret').value;
    await submit('two-factor/enable', { code: appCode(secret) });
    await submit('logout');

    expect((await client.get('/members')).outcome).toBe('401 not_logged_in');
    const next = (await open((await open('/members?tab=a%26b')).location)).input('next').value;
    expect(next).toBe('/members?tab=a%26b');
    const step = await logIn({ next });
    expect([step.input('next').value, step.setCookie()]).toEqual([next, undefined]);
    const done = await submit('two-factor/login', {
      challenge: step.input('challenge').value,
      next,
      code: appCode(secret, 1),
    });
    expect([done.status, done.location]).toEqual([303, next]);
    expect((await open(next)).text).toBe('Welcome');
  });

  it("log in and out of the host's own session", async () => {
    const secret = 'a secret of the host, 32 characters';
    async function setup(app) {
      const options = { secret, resave: false, saveUninitialized: false, cookie: { secure: false } };
      if (PLATFORM !== 'fastify') return app.use((await import('express-session')).default(options));
      await app.register((await import('@fastify/cookie')).default);
      await app.register((await import('@fastify/session')).default, options);
    }
    const { follow, open, logs } = await startOnAccountPage({ session: { store: 'host-session' } }, { setup });
    const changed = await follow('change-password', { currentPassword: PASSWORD, newPassword: NEW_PASSWORD });
    expect([changed.heading, changed.notice]).toEqual(['Your account', 'Your password has been changed.']);
    expect((await follow('logout')).notice).toBe('You are now logged out.');
    expect([(await open('/account')).status, logs]).toEqual([303, []]);
  });

  it('answer each kind of refusal with a page', async () => {
    const { submit, logIn, open, post } = await startPages({ throttle: { limit: 3 } });
    const forged = await submit('login', { email: EMAIL }, { origin: 'https://elsewhere.example' });
    expect([forged.status, forged.alert, forged.actions]).toEqual([403, expect.stringContaining('another site'), []]);

    for (const fields of ['email=a&email=b&password[x]=c', '']) {
      expect((await submit('login', fields)).alert).toBe('The email address or password is incorrect.');
    }
    await post('login', { email: EMAIL, password: PASSWORD });
    const throttled = await logIn({ remember: 'on' });
    expect([throttled.status, throttled.alert]).toEqual([429, expect.stringContaining('too many requests')]);
    expect(throttled.headers.get('retry-after')).toMatch(/^\d+$/);
    expect([throttled.input('email').value, throttled.input('remember').checked]).toEqual([EMAIL, '']);
    expect(throttled.text).not.toContain(PASSWORD);
    expect((await open('login?next=/a&next=/b')).status).toBe(200);
  });

  it('serve their own styles and scripts, and no other file', async () => {
    const { open } = await startPages();
    const page = await open('register');
    const style = await open(page.tags('link')[0].href);
    expect(style.text).toContain('--gh-accent');
    expect(Object.fromEntries(style.headers)).toMatchObject({
      'content-type': 'text/css; charset=utf-8',
      'content-encoding': 'gzip',
      'cache-control': 'public, max-age=31536000, immutable',
    });
    const plain = await open('assets/pages.css?v=other', { 'accept-encoding': 'gzip;q=0, identity' });
    expect([plain.text, plain.headers.get('content-encoding')]).toEqual([style.text, null]);
    expect(plain.headers.get('cache-control')).toBe('no-cache');
    for (const name of ['constructor', '..%2F..%2Fpackage.json', 'altcha.js']) {
      expect((await open(`assets/${name}`)).status).toBe(404);
    }
  });

  it("work without the REST routes, among all of a host's global parts", async () => {
    @Catch()
    class CatchAll {
      constructor(private readonly adapter) {}
      catch(_, host) {
        this.adapter.reply(host.getArgByIndex(1), { caught: true }, 418);
      }
    }
    const site = await startPages(
      { routes: { api: false, pages: 'my/profile' } },
      {
        controllers: [MembersController],
        providers: [{ provide: APP_GUARD, useClass: SessionGuard }],
        setup(app) {
          app.setGlobalPrefix('app').enableVersioning({ type: VersioningType.URI, defaultVersion: '2' });
          const pipe = { whitelist: true, forbidNonWhitelisted: true, transform: true, validateCustomDecorators: true };
          app.useGlobalPipes(new ValidationPipe(pipe));
          app.useGlobalFilters(new CatchAll(app.get(HttpAdapterHost).httpAdapter));
          app.useGlobalInterceptors(new ClassSerializerInterceptor(app.get(Reflector)), {
            intercept: (_, next) => next.handle().pipe(map((data) => ({ data }))),
          });
          // Two of the headers that helmet sets.
          app.use((_, response, next) => {
            response.setHeader('Referrer-Policy', 'no-referrer');
            response.setHeader('Content-Security-Policy', "default-src 'self'");
            next();
          });
        },
      },
    );
    const { open, submit, follow } = visitor(site.browser());
    const [action] = (await open('/app/my/profile/register')).actions;
    expect((await submit(action, { email: 'nonsense' })).errorOf('email')).toBe('That is not a valid email address.');
    await submit(action, { email: EMAIL, password: PASSWORD });

    const { link, key } = (await site.mails())[0];
    const page = await open(pathOf(link));
    expect(page.headers.get('referrer-policy')).toBe('strict-origin');
    expect(page.policy).toMatch(/^default-src 'none'/);
    expect((await open(page.tags('link')[0].href)).text).toContain('--gh-accent');
    await follow(page.actions[0], { key });

    expect((await open('/app/v2/members')).location).toBe('/app/my/profile/login?next=%2Fapp%2Fv2%2Fmembers');
    expect((await open('/app/my/profile')).location).toBe('/app/my/profile/login?next=%2Fapp%2Fmy%2Fprofile');
    expect((await follow('/app/my/profile/login', { email: EMAIL, password: PASSWORD })).heading).toBe('Your account');
    expect((await open('/app/v2/members')).body).toEqual({ data: 'Welcome' });
  });
});
