import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { RoleService } from '../../src';
import { OriginPolicy } from '../../src/base/http/origin-policy';
import { ROUTES } from '../../src/wiring/catalogs';
import { ALL_ADMIN, FOR_PROGRAMS, SITE } from '../support/app';
import { createDatabase } from '../support/database';
import { startOAuth } from '../support/oauth';
import { read } from '../web/pages/support';
import { isAdminRoute, withActions } from './support/admin-routes';
import {
  HOSTILE_BODIES,
  HOSTILE_HEADERS,
  HOSTILE_VALUES,
  MARKUP,
  NEAR_MISSES,
  faultIn,
  isProviderFault,
  randomValue,
} from './support/hostile-input';
import { requestFor, toJson } from './support/hostile-request';
import { SERVERS } from './support/instance';
import { LOGIN_FEATURES, isLoginRoute, withLoginFields } from './support/login-routes';
import { isOAuthRoute, withVariants } from './support/oauth-routes';
import { sendRaw } from './support/raw-http';
import { Profile, actorOn, routesOf } from './support/routes';

/** Routes whose success leaves the same request good for another. */
const REPEATABLE = [
  ...['me', 'resend-activation', 'request-reset', 'change-email', 'two-factor/setup'],
  ...['email-login/request', 'passkeys/options', 'passkeys/login/options'],
  ...['oauth/link', 'oauth/callback', 'check-invitation', 'jwt'],
];

const WITHOUT_PAGE = ['status', 'oauth/exchange', 'oauth/callback', 'check-invitation', 'jwt', 'jwks'];

/** The fields whose own fields are spoilt too. */
const NESTED = ['profile', 'response', 'waiting', 'signUp'];

/** The fields of a request and those within them, each with a function that puts a value there. */
const placesIn = (fields) =>
  Object.entries(fields).flatMap(([name, value]) => [
    [name, (good, bad) => ({ ...good, [name]: bad })],
    ...placesIn(NESTED.includes(name) ? value : {}).map(([inner, put]) => [
      `${name}.${inner}`,
      (good, bad) => ({ ...good, [name]: put(good[name], bad) }),
    ]),
  ]);

/** Spoils one thing at a time in a request that would succeed, so that the bad value gets as deep as it can. */
async function attack(site, route, seed) {
  const faults = [];
  let actor, fields;
  let wrongCodes = 0;
  async function prepare() {
    // A provider's routes bring a person of their own, and so do an admin's.
    if (!actor || !(isOAuthRoute(route) || isAdminRoute(route))) actor = await actorOn(site);
    fields = await withLoginFields(site, actor, route);
  }
  async function send(label, spoilFields, spoilRequest = () => ({})) {
    const request = requestFor(route, spoilFields(fields), actor.cookie);
    const more = spoilRequest(request.headers.cookie);
    const reply = await sendRaw(site.url, { ...request, ...more, headers: { ...request.headers, ...more.headers } });
    const fault = faultIn(reply);
    if (fault)
      faults.push(`${route.method} ${route.path}, ${label.slice(0, 80)}: ${fault} ${site.logs.at(-1)?.slice(0, 150)}`);
    if ('trip' in fields) {
      // A trip is used up by a refusal too.
      await prepare();
    } else if (reply.status < 400 && route.method !== 'GET') {
      // What was taken in is shown and mailed later, and the session or key may be used up.
      const account = { method: 'GET', path: '/account', headers: { cookie: actor.cookie } };
      // What an admin does is to somebody else, and is looked at in the end.
      const later = !isAdminRoute(route) && faultIn(await sendRaw(site.url, account));
      if (later) faults.push(`The account page after ${route.path}, ${label.slice(0, 80)}: ${later}`);
      if (!REPEATABLE.includes(route.name) && route.variant !== 'details') await prepare();
    } else if (('code' in fields || 'emailCode' in fields) && reply.status === 401 && ++wrongCodes % 4 === 0) {
      // Codes have few tries, and once those are gone nothing gets further.
      await prepare();
    }
    return reply;
  }

  const same = (good) => good;
  async function expectSuccess(when) {
    const { status, head, text } = await send('unspoilt', same);
    expect(status, `${route.method} ${route.path} ${when} ${text}`).toBeLessThan(400);
    // An app is told of a refusal by a redirect, or by a page that leads on.
    expect(head + text).not.toMatch(/\?error=/);
  }

  await prepare();
  await expectSuccess('at the start');

  const places = placesIn(fields);
  const cases = places.flatMap((place) =>
    [...HOSTILE_VALUES, ...(NEAR_MISSES[place[0]] ?? [])].map((value) => [place, value]),
  );
  if (places.length > 0)
    cases.push(...fc.sample(fc.tuple(fc.constantFrom(...places), randomValue), { seed, numRuns: 10 }));
  for (const [[name, put], value] of cases) await send(`${name} = ${toJson(value)}`, (good) => put(good, value));
  for (const [index, headers] of (route.isRepeat ? [] : HOSTILE_HEADERS).entries()) {
    await send(`headers ${index}`, same, (cookie) => ({ headers: headers(cookie) }));
  }
  for (const [index, whole] of (route.method === 'GET' || route.isRepeat ? [] : HOSTILE_BODIES).entries()) {
    await send(`body ${index}`, same, () => whole);
  }
  // Had a refusal used the request up, all that came after would have been turned away at the door.
  await expectSuccess('at the end');
  return faults;
}

/** What users have got stored is shown to an admin too. */
async function expectShownAsText(site) {
  const { id, cookie } = await actorOn(site);
  await site.get(RoleService).grant(id, 'admin');
  const paths = ['users', 'invitations', 'audit'];
  for (const [table, column] of Object.entries({ users: 'id', sessions: 'user_id', audit: 'user_id' })) {
    const marked = (await site.rows(table)).filter((row) => row[column] && JSON.stringify(row).includes(MARKUP));
    paths.push(...marked.slice(-5).flatMap((row) => [`user?id=${row[column]}`, `audit?user=${row[column]}`]));
  }
  let shown = '';
  for (const path of paths) {
    const page = read(await site.browser().get(`/account/admin/${path}`, { cookie }));
    expect([page.status, page.text.includes(MARKUP)], path).toEqual([200, false]);
    shown += page.words;
  }
  expect(shown).toContain(MARKUP);
}

describe.each(SERVERS)('hostile input on $platform and $engine', { timeout: 600_000 }, ({ engine, platform }) => {
  it.each(['REST route', 'page'])('never gets a 5xx, a hang or its own markup from any %s', async (kind) => {
    const site = await startOAuth(
      {
        ...LOGIN_FEATURES,
        ...ALL_ADMIN,
        ...FOR_PROGRAMS,
        profile: Profile,
        session: { bearer: true },
        mail: { notifyNewDevice: true },
        // Everything is counted and nothing refused, or one refusal would shield the rest.
        blocking: { banAfter: 1e6, accountAfter: 1e6 },
        throttle: { limit: 1e6 },
      },
      { platform, database: await createDatabase(engine) },
    );
    const routes = routesOf(site)
      .flatMap(withVariants)
      .flatMap(withActions)
      .filter(({ isPage }) => isPage === (kind === 'page'));
    const covered = routes.map(({ name }) => name);
    expect(ROUTES.names.filter((name) => !covered.includes(name))).toEqual(kind === 'page' ? WITHOUT_PAGE : []);

    const faults = [];
    async function attackEach(some) {
      for (const [seed, route] of some.entries()) faults.push(...(await attack(site, route, seed)));
    }
    // Much of the time goes in waiting out timeboxes, which several can do at once.
    const isOther = (route) => !isLoginRoute(route) && !isOAuthRoute(route) && !isAdminRoute(route);
    // The admin's routes get one server, for time's sake: the one whose engine refuses the most values.
    const groups = [isLoginRoute, isOAuthRoute, isOther, ...(engine === 'postgres' ? [isAdminRoute] : [])];
    await Promise.all(groups.map((isIn) => attackEach(routes.filter(isIn))));
    expect(faults).toEqual([]);
    if (engine === 'postgres') await expectShownAsText(site);
    expect({}.polluted).toBeUndefined();
    for (const { to, subject, html } of await site.mails()) {
      expect(to + subject).not.toMatch(/\p{Cc}/u);
      expect(html).not.toContain(MARKUP);
    }
    expect(site.logs.filter((line) => !isProviderFault(line))).toEqual([
      expect.stringContaining('A request from an unnamed origin was refused as cross-site'),
    ]);
  });
});

describe('a referrer that is no URL', () => {
  // Once it is optimised, Node 20's URL.canParse reads Latin-1 as UTF-8, and passes what `new URL` then throws for.
  it('is still refused by a process that has long been running', () => {
    const policy = new OriginPolicy({ site: { url: new URL(SITE.url), trustedOrigins: [] } });
    const request = { method: 'POST', headers: { referer: Buffer.from('http://\u{1f98a}').toString('latin1') } };
    const answers = Array.from({ length: 100_000 }, () => policy.isCrossSiteChange({ request }));
    expect(new Set(answers)).toEqual(new Set([true]));
  });
});
