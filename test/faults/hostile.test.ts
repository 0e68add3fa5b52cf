import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ROUTES } from '../../src/wiring/catalogs';
import { startApp } from '../support/app';
import { createDatabase } from '../support/database';
import {
  HEADER,
  HOSTILE_BODIES,
  HOSTILE_HEADERS,
  HOSTILE_VALUES,
  MARKUP,
  RawJson,
  randomValue,
} from './support/hostile-input';
import { SERVERS } from './support/instance';
import { sendRaw } from './support/raw-http';
import { Profile, actorOn, routesOf } from './support/routes';

/** Routes whose success leaves the same request good for another. */
const REPEATABLE = ['me', 'resend-activation', 'request-reset', 'change-email', 'two-factor/setup'];

const toJson = (value) => {
  if (value instanceof RawJson) return value.text;
  if (value?.constructor !== Object) return JSON.stringify(value);
  return `{${Object.entries(value).map(([name, inner]) => `${JSON.stringify(name)}:${toJson(inner)}`)}}`;
};

/** A lone surrogate goes out as the three bytes that would stand for it, which are not valid UTF-8. */
const escape = (text) =>
  text.replace(/\p{Cs}|\P{Cs}+/gu, (part) => (part.isWellFormed() ? encodeURIComponent(part) : '%ED%A0%80'));

function toForm(name, value) {
  if (Array.isArray(value)) return value.map((item) => toForm(name, item)).join('&');
  if (value instanceof RawJson) return `${name}${'[a]'.repeat(20)}=1`;
  if (value?.constructor === Object) return `${name}[toString]=1`;
  return `${name}=${escape(typeof value === 'string' ? value : JSON.stringify(value)).replaceAll('%20', '+')}`;
}

function requestFor({ method, path, isPage }, fields, cookie) {
  const form = () => Object.entries(fields).map(([name, value]) => toForm(name, value));
  const filled = path.replace(/:(\w+)/, (_, name) => toForm('', fields[name]).slice(1));
  if (method === 'GET' || method === 'DELETE') {
    return { method, path: `${filled}?${form().join('&')}`, headers: { cookie } };
  }
  const [type, body] = isPage ? ['x-www-form-urlencoded', form().join('&')] : ['json', toJson(fields)];
  return { method, path, headers: { cookie, 'content-type': `application/${type}` }, body };
}

/** The fields of a body, and those of the profile in it, each as a function that puts a value there. */
const placesIn = (fields) =>
  Object.entries(fields).flatMap(([name, value]) => [
    [name, (good, bad) => ({ ...good, [name]: bad })],
    ...Object.keys(name === 'profile' ? value : {}).map((inner) => [
      `profile.${inner}`,
      (good, bad) => ({ ...good, profile: { ...good.profile, [inner]: bad } }),
    ]),
  ]);

function faultIn({ status, head, text }) {
  // Every failure on our side is answered as a 503, so that counts too.
  if (!(status < 500)) return status;
  if (head.includes(`\r\n${HEADER}`)) return 'a header was injected';
  if (/^content-type: text\/html/im.test(head) && text.includes(MARKUP)) return 'markup was injected';
  return /node_modules|\.[jt]s:\d+/.test(text) ? 'a stack trace' : undefined;
}

/** Spoils one thing at a time in a request that would succeed, so that the bad value gets as deep as it can. */
async function attack(site, route, seed) {
  const faults = [];
  let actor, fields;
  async function prepare() {
    actor = await actorOn(site);
    fields = await actor.fieldsFor(route);
  }
  async function send(label, spoilFields, spoilRequest = () => ({})) {
    const request = requestFor(route, spoilFields(fields), actor.cookie);
    const more = spoilRequest(actor.cookie);
    const reply = await sendRaw(site.url, { ...request, ...more, headers: { ...request.headers, ...more.headers } });
    const fault = faultIn(reply);
    if (fault)
      faults.push(`${route.method} ${route.path}, ${label.slice(0, 80)}: ${fault} ${site.logs.at(-1)?.slice(0, 150)}`);
    if (reply.status < 400 && route.method !== 'GET') {
      // What was taken in is shown and mailed later, and the session or key may be used up.
      const shown = await sendRaw(site.url, { method: 'GET', path: '/account', headers: { cookie: actor.cookie } });
      if (faultIn(shown)) faults.push(`The account page after ${route.path}, ${label.slice(0, 80)}: ${faultIn(shown)}`);
      if (!REPEATABLE.includes(route.name)) await prepare();
    }
    return reply;
  }

  await prepare();
  const same = (good) => good;
  const clean = await send('unspoilt', same);
  expect(clean.status, `${route.method} ${route.path} ${clean.text}`).toBeLessThan(400);

  const places = placesIn(fields);
  const cases = places.flatMap((place) => HOSTILE_VALUES.map((value) => [place, value]));
  if (places.length > 0)
    cases.push(...fc.sample(fc.tuple(fc.constantFrom(...places), randomValue), { seed, numRuns: 10 }));
  for (const [[name, put], value] of cases) await send(`${name} = ${toJson(value)}`, (good) => put(good, value));
  for (const [index, headers] of HOSTILE_HEADERS.entries()) {
    await send(`headers ${index}`, same, (cookie) => ({ headers: headers(cookie) }));
  }
  for (const [index, whole] of (route.method === 'GET' ? [] : HOSTILE_BODIES).entries()) {
    await send(`body ${index}`, same, () => whole);
  }
  return faults;
}

describe.each(SERVERS)('hostile input on $platform and $engine', { timeout: 600_000 }, ({ engine, platform }) => {
  it.each(['REST route', 'page'])('never gets a 5xx, a hang or its own markup from any %s', async (kind) => {
    const site = await startApp(
      {
        profile: Profile,
        session: { bearer: true },
        mail: { notifyNewDevice: true },
        // Everything is counted and nothing refused, or one refusal would shield the rest.
        blocking: { banAfter: 1e6, accountAfter: 1e6 },
        throttle: { limit: 1e6 },
      },
      { platform, database: await createDatabase(engine) },
    );
    const routes = routesOf(site).filter(({ isPage }) => isPage === (kind === 'page'));
    const covered = routes.map(({ name }) => name);
    expect(ROUTES.names.filter((name) => !covered.includes(name))).toEqual(kind === 'page' ? ['status'] : []);

    const faults = [];
    for (const [seed, route] of routes.entries()) faults.push(...(await attack(site, route, seed)));
    expect(faults).toEqual([]);
    expect({}.polluted).toBeUndefined();
    for (const { to, subject, html } of await site.mails()) {
      expect(to + subject).not.toMatch(/\p{Cc}/u);
      expect(html).not.toContain(MARKUP);
    }
    expect(site.logs).toEqual([expect.stringContaining('A request from an unnamed origin was refused as cross-site')]);
  });
});
