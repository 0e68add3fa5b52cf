import 'reflect-metadata';
import { MailerModule, MailerService } from '@nestjs-modules/mailer';
import {
  Body,
  Catch,
  ClassSerializerInterceptor,
  Controller,
  Get,
  HttpException,
  Inject,
  Module,
  Post,
  ValidationPipe,
  VersioningType,
} from '@nestjs/common';
import { ConfigModule, ConfigService } from '@nestjs/config';
import { APP_FILTER, APP_GUARD, APP_INTERCEPTOR, APP_PIPE, HttpAdapterHost } from '@nestjs/core';
import { Throttle, ThrottlerGuard, ThrottlerModule } from '@nestjs/throttler';
import { InjectRepository, TypeOrmModule } from '@nestjs/typeorm';
import { Exclude } from 'class-transformer';
import { IsInt } from 'class-validator';
import { decodeHTML } from 'entities';
import { expect, test } from 'vitest';
import { AuthModule, CurrentSession, CurrentUser, Public, SessionGuard, User } from '../../src';
import { createUser, loginAs } from '../../src/tools/testing';
import { EMAIL, NEW_PASSWORD, PASSWORD, SITE, startApp, tally, times } from '../support/app';

const API = '/api/v1';

class BasketDto {
  @IsInt() count: number;
}

class Receipt {
  total = 12;
  @Exclude() margin = 5;
}

@Controller('shop')
class ShopController {
  constructor(
    @InjectRepository(User, 'accounts') private readonly users,
    @Inject(MailerService) private readonly mailer,
  ) {}

  @Post('basket')
  async basket(@Body() _basket: BasketDto, @CurrentUser() user) {
    await this.mailer.sendMail({ to: user.email, subject: 'Your receipt', text: '12' });
    return new Receipt();
  }

  @Get('users')
  async list(@CurrentUser() user, @CurrentSession() session) {
    return { user, session, found: await this.users.find(), raw: await this.users.createQueryBuilder().getRawMany() };
  }

  @Get('prices')
  @Public()
  @Throttle({ default: { limit: 2 } })
  prices() {
    return [];
  }
}

@Module({ imports: [TypeOrmModule.forFeature([User], 'accounts')], controllers: [ShopController] })
class ShopModule {}

@Catch()
class CatchAllFilter {
  constructor(@Inject(HttpAdapterHost) private readonly adapters) {}

  catch(error, host) {
    const [status, problem] = error instanceof HttpException ? [error.getStatus(), error.getResponse()] : [500, null];
    this.adapters.httpAdapter.reply(host.switchToHttp().getResponse(), { problem }, status);
  }
}

/** A nodemailer transport that keeps what it is given. */
const keepingIn = (list) => ({
  name: 'list',
  version: '1',
  send: ({ data }, done) => done(null, { accepted: list.push(data) }),
});

async function startDemandingHost(options = {}, hostLimit = 1000) {
  const hostMail = [];
  const auth = (given) =>
    AuthModule.forRootAsync({
      dataSource: 'accounts',
      imports: [ConfigModule.forRoot({ ignoreEnvFile: true, load: [() => ({ auth: given })] })],
      inject: [ConfigService],
      useFactory: (config) => config.getOrThrow('auth'),
    });
  const site = await startApp(
    { throttle: {}, ...options },
    {
      auth,
      typeorm: { name: 'accounts' },
      imports: [
        ThrottlerModule.forRoot([{ ttl: 600_000, limit: hostLimit }]),
        MailerModule.forRoot({ transport: keepingIn(hostMail), defaults: { from: 'sales@shop.example' } }),
        ShopModule,
      ],
      providers: [
        { provide: APP_GUARD, useClass: ThrottlerGuard },
        { provide: APP_GUARD, useClass: SessionGuard },
        {
          provide: APP_PIPE,
          useValue: new ValidationPipe({ whitelist: true, forbidNonWhitelisted: true, transform: true }),
        },
        { provide: APP_FILTER, useClass: CatchAllFilter },
        { provide: APP_INTERCEPTOR, useClass: ClassSerializerInterceptor },
      ],
      setup: (app) => app.setGlobalPrefix('api').enableVersioning({ type: VersioningType.URI, defaultVersion: '1' }),
    },
  );
  const member = async () => site.browser(undefined, (await loginAs(site.app, await createUser(site.app))).headers);
  return { ...site, hostMail, member };
}

test('the REST routes work under the prefix and version, with their own replies and errors', async () => {
  const site = await startDemandingHost();
  const client = site.browser();
  const post = async (route, body?) => (await client.post(`${API}/auth/${route}`, body)).outcome;
  const account = { email: EMAIL, password: PASSWORD };

  expect((await client.get(`${API}/auth/status`)).body.block).toBe('allow');
  expect((await client.get(`${API}/auth/me`)).outcome).toBe('401 not_logged_in');
  expect(await post('register', { ...account, admin: true })).toBe('400 request_invalid');
  expect(await post('register', '{"password": ')).toBe('400 request_invalid');
  expect(await post('register', account)).toBe('201 register_success');
  expect(await post('activate', { key: await site.lastKey('activation') })).toBe('200 account_activated');
  expect(await post('login', { ...account, password: 'wrong' })).toBe('401 email_password_incorrect');
  expect(await post('login', { ...account, captcha: 'unasked' })).toBe('200 logged_in');
  expect((await client.get(`${API}/auth/me`)).body).toEqual({
    user: { id: 1, email: EMAIL, status: 'active', profile: {}, createdAt: expect.stringMatching(/^\d{4}-.*Z$/) },
  });
  const [{ id }] = (await client.get(`${API}/auth/sessions`)).body.sessions;
  expect((await client.send('DELETE', `${API}/auth/sessions/${id}`)).outcome).toBe('200 session_ended');
  expect((await client.get(`${API}/shop/users`)).status).toBe(401);
  expect(await post('logout')).toBe('200 logged_out');
  expect(site.hostMail).toEqual([]);
  expect(site.logs).toEqual([]);
});

test("the host's pipe, filter, serializer and mailer work on its own routes", async () => {
  const site = await startDemandingHost();
  const client = await site.member();
  const basket = (body, from = client) => from.post(`${API}/shop/basket`, body);

  expect((await basket({ count: 1 }, site.browser())).body).toMatchObject({ problem: { code: 'not_logged_in' } });
  expect((await basket({ count: 1, free: true })).body.problem.message).toEqual(['property free should not exist']);
  expect((await basket('{')).body).toMatchObject({ problem: expect.anything() });
  expect((await client.get(`${API}/auth/nothing`)).body).toMatchObject({ problem: { statusCode: 404 } });
  expect((await basket({ count: 1 })).body).toEqual({ total: 12 });
  expect(site.hostMail).toMatchObject([{ from: 'sales@shop.example', subject: 'Your receipt' }]);
  expect(await site.mails()).toEqual([]);
});

test("the host's throttler and ours each keep their own limit", async () => {
  const site = await startDemandingHost({ throttle: { limit: 3, ttl: '10 minutes' } }, 5);
  const inTurn = async (count, send) => {
    const replies = [];
    while (replies.length < count) replies.push(await send());
    return tally(replies);
  };
  expect(await inTurn(4, () => site.browser().get(`${API}/shop/prices`))).toEqual({ 200: 2, 429: 2 });
  expect(await inTurn(6, () => site.post(`${API}/auth/logout`))).toEqual({
    '200 logged_out': 3,
    '429 too_many_requests': 2,
    429: 1,
  });
  const client = await site.member();
  expect(tally(await times(5, () => client.post(`${API}/shop/basket`, { count: 1 })))).toEqual({ 201: 5 });
});

test("with mail.transport 'host', our mail goes through the host's mailer from our sender", async () => {
  const site = await startDemandingHost({ mail: { transport: 'host' } });
  await site.post(`${API}/auth/register`, { email: EMAIL, password: PASSWORD });
  await site.mails();
  expect(site.hostMail).toMatchObject([{ to: EMAIL, from: { address: SITE.email } }]);
});

test('a User or Session that the host returns holds no hash', async () => {
  const site = await startDemandingHost();
  const { body, text } = await (await site.member()).get(`${API}/shop/users`);
  expect(body.found).toEqual([body.user]);
  expect(body.raw).toHaveLength(1);
  const [[{ password_hash }], [{ token_hash }]] = [await site.rows('users'), await site.rows('sessions')];
  for (const hash of [password_hash, token_hash]) expect(text).not.toContain(hash.slice(-20));
  expect(text).not.toMatch(/password|hash/i);
});

/** A browser on the public site. It submits forms and follows redirects as they are written. */
function visitorOf(site, publicUrl) {
  const client = site.browser(undefined, { accept: 'text/html' });
  // As a proxy does when the app is served under a path.
  const base = new URL(publicUrl).pathname.replace(/\/$/, '');
  async function go(url, form?, origin = url.origin) {
    expect(url.href.startsWith(`${publicUrl}/api/`), url.href).toBe(true);
    const path = url.pathname.slice(base.length) + url.search;
    const type = { 'content-type': 'application/x-www-form-urlencoded', origin };
    const reply = await (form ? client.post(path, String(form), type) : client.get(path));
    const location = reply.headers.get('location');
    return location ? go(new URL(location, url)) : { ...reply, url };
  }
  const attribute = (tag, name) => decodeHTML(new RegExp(`\\s${name}="([^"]*)"`).exec(tag)?.[1] ?? '');

  /** Opens a page, and tries each link, script, style sheet and form on it. */
  async function open(address) {
    const page = await go(new URL(address, publicUrl));
    expect(page.status, address).toBe(200);
    const targets = (pattern) => [...page.text.matchAll(pattern)].map(([, url]) => new URL(decodeHTML(url), page.url));
    const [links, forms] = [targets(/\s(?:href|src)="(?!#|data:)([^"]+)"/g), targets(/\saction="([^"]+)"/g)];
    expect(Math.min(links.length, forms.length)).toBeGreaterThan(0);
    for (const url of links.filter(({ href }) => href.replace(/\/$/, '') !== publicUrl)) {
      expect((await go(url)).status, `${url} on ${address}`).toBe(200);
    }
    // Refused for its origin, a form shows that its route is there without changing anything.
    for (const url of forms) {
      expect((await go(url, 'a=1', 'https://other.example')).status, `${url} on ${address}`).toBe(403);
    }
    return page;
  }

  async function submit(page, values = {}) {
    const [form] = /<form[^]*?<\/form>/.exec(page.text);
    const hidden = (form.match(/<input[^>]*type="hidden"[^>]*>/g) ?? []).map((tag) => [
      attribute(tag, 'name'),
      attribute(tag, 'value'),
    ]);
    const fields = new URLSearchParams([...hidden, ...Object.entries(values)]);
    const result = await go(new URL(attribute(form, 'action'), page.url), fields);
    expect(result.status, page.url.href).toBeLessThan(300);
    return result;
  }
  return { open, submit };
}

test.each([SITE.url, `${SITE.url}/shop`])('at %s, links in mail and on pages lead to the right place', async (url) => {
  const site = await startDemandingHost({ site: { url } });
  const { open, submit } = visitorOf(site, url);
  const pages = `${url}/api/account`;
  const lastLink = async (kind) => (await site.mails(kind)).at(-1).link;

  await submit(await open(`${pages}/register`), { email: EMAIL, password: PASSWORD, repeatPassword: PASSWORD });
  await submit(await open(await lastLink('activation')));
  await submit(await open(`${pages}/forgot-password`), { email: EMAIL });
  await submit(await open(await lastLink('reset')), { password: NEW_PASSWORD, repeatPassword: NEW_PASSWORD });

  const login = await open(`${pages}/change-email`);
  expect(login.url.href).toContain(`${pages}/login?`);
  const changeEmail = await submit(login, { email: EMAIL, password: NEW_PASSWORD });
  expect(changeEmail.url.href).toBe(`${pages}/change-email`);
  await submit(changeEmail, { email: 'grace@example.org', password: NEW_PASSWORD });
  await submit(await open(await lastLink('confirm-email')));
  expect((await open(pages)).text).toContain('grace@example.org');
  expect(site.logs).toEqual([expect.stringContaining('https://other.example was refused')]);
});
