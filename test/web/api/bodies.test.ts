import express from 'express';
import { once } from 'node:events';
import { request } from 'node:http';
import { describe, expect, it } from 'vitest';
import { EMAIL, PASSWORD, PLATFORMS, startApp, startLoggedIn } from '../../support/app';
import { visitor } from '../pages/support';

const typed = (type) => ({ 'content-type': type });
const FORM = typed('application/x-www-form-urlencoded');
const credentials = JSON.stringify({ email: EMAIL, password: PASSWORD });

/** Sends a body in chunks, and so with no Content-Length. */
async function postChunked(site, client, route, chunks) {
  const cookie = `gatehouse_session=${client.cookies.get('gatehouse_session')}`;
  const sending = request(`${site.url}/auth/${route}`, {
    method: 'POST',
    headers: { cookie, ...typed('application/json') },
  });
  sending.flushHeaders();
  for (const chunk of chunks) sending.write(chunk);
  const [response] = await once(sending.end(), 'response');
  return response.resume().statusCode;
}

const HOSTS = PLATFORMS.flatMap((platform) => [
  { platform, nest: {} },
  { platform, nest: { bodyParser: false } },
]);

describe.each(HOSTS)('on $platform with $nest', (host) => {
  it("a captcha's answer is read, though the throttle runs before the body is parsed", async () => {
    const captcha = { verify: (answer) => answer === 'human' };
    const site = await startApp({ throttle: {}, captcha, blocking: { verifyAfter: 0 } }, host);
    await site.createUser();
    expect([await site.tryLogin(), await site.tryLogin({ captcha: 'human' })]).toEqual([
      '403 user_verify_failed',
      '200 logged_in',
    ]);
  });

  it('JSON and forms are read, and a typed request with no body has an empty one', async () => {
    const site = await startLoggedIn({}, host);
    for (const type of ['application/json', 'application/json; charset=utf-8', FORM['content-type'], 'image/png']) {
      const client = await site.login();
      expect((await client.post('logout', '', typed(type))).outcome).toBe('200 logged_out');
      expect(await site.rows('sessions')).toEqual([]);
    }
    expect(await postChunked(site, await site.login(), 'logout', [])).toBe(200);
    expect(await site.rows('sessions')).toEqual([]);
    expect(await postChunked(site, site.client, 'login', [credentials.slice(0, 9), credentials.slice(9)])).toBe(200);

    const client = await site.login();
    const [{ id }] = (await client.get('sessions')).body.sessions;
    expect((await client.send('DELETE', `sessions/${id}`, '')).outcome).toBe('200 session_ended');
    expect((await site.post('login', '')).body.errors).toMatchObject([{ field: 'email' }, { field: 'password' }]);
    expect((await site.post('login', `\ufeff${credentials}`)).outcome).toBe('200 logged_in');
    const form = String(new URLSearchParams(JSON.parse(credentials)));
    expect((await site.post('login', form, FORM)).outcome).toBe('200 logged_in');
    expect((await visitor(site.browser()).logIn()).location).toBe('/account');
    expect(site.logs).toEqual([]);
  });

  it('a body that cannot be read is refused for its cause, and never quoted', async () => {
    const site = await startApp({}, host);
    const cases = [
      [credentials, FORM, 'content type is wrong'],
      [credentials.replace(' ', '&'), FORM, 'content type is wrong'],
      [`email=${EMAIL}&password=tomato&trellis`, FORM, 'content type is wrong'],
      [credentials, typed('text/plain'), 'content type is wrong'],
      [credentials, typed('application/xml'), 'content type is wrong'],
      [credentials, typed('json'), 'content type is wrong'],
      [credentials.slice(0, -2), {}, 'not valid JSON'],
      [credentials.replaceAll('"', "'"), {}, 'not valid JSON'],
      [credentials + ' '.repeat(1_100_000), {}, 'too large'],
    ];
    for (const [body, headers, cause] of cases) {
      const reply = await site.post('login', body, headers);
      expect(reply.body).toEqual({ statusCode: 400, code: 'request_invalid', message: expect.stringContaining(cause) });
      expect(reply.text).not.toContain('trellis');
    }
    const page = await visitor(site.browser()).submit('login', { email: 'x'.repeat(1_100_000) });
    expect(page).toMatchObject({ status: 400, alert: 'What was sent is too large.' });
    expect(site.logs).toEqual([]);
  });
});

describe("beside the host's own parser", () => {
  const startWith = (middleware) =>
    startApp({}, { platform: 'express', nest: { bodyParser: false }, setup: (app) => app.use(middleware) });
  const leavesEmptyObject = (request, _, next) => ((request.body = {}), next());

  it.each([express.raw({ type: '*/*' }), express.text({ type: '*/*' }), express.json(), leavesEmptyObject])(
    'JSON and forms are read (%#)',
    async (parser) => {
      const site = await startWith(parser);
      await site.createUser();
      expect(await site.tryLogin()).toBe('200 logged_in');
      expect((await visitor(site.browser()).logIn()).location).toBe('/account');
    },
  );

  it('a body that it has swallowed is logged', async () => {
    const site = await startWith((request, _, next) => request.on('data', () => undefined).on('end', next));
    expect(await site.tryLogin()).toBe('503 system_error');
    expect(site.logs).toEqual([expect.stringContaining('A middleware has read the request')]);
  });
});
