import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { tagOf } from '../../src/features/oauth/browser/cookies';
import { EMAIL, SITE } from '../support/app';
import { createDatabase } from '../support/database';
import { APP, CHALLENGE, VERIFIER, paramsOf, startOAuth } from '../support/oauth';
import { ELSEWHERE } from '../web/pages/support';
import {
  HEADER,
  HOSTILE_VALUES,
  MARKUP,
  RawJson,
  faultIn,
  isProviderFault,
  randomValue,
} from './support/hostile-input';
import { OAUTH_COOKIE, signUpCookie, toJson } from './support/hostile-request';
import { SERVERS } from './support/instance';
import { Profile, freshEmail } from './support/routes';

// hostile.test.ts spoils one request at a time. These values come from the provider, or last for a whole trip.

/** Those that can be signed. */
const CLAIM_VALUES = HOSTILE_VALUES.filter((value) => !(value instanceof RawJson));
const NAMES = ['name', 'given_name', 'family_name', 'preferred_username'];
const named = (value) => ({ ...Object.fromEntries(NAMES.map((name) => [name, value])), email: undefined });

const ODD_CLAIMS = [
  ...CLAIM_VALUES.flatMap((value) => [{ sub: value }, { email: value }, named(value)]),
  // As long as the columns, in characters of four bytes. The name is cut inside one.
  { sub: '\u{1f98a}'.repeat(255), ...named('\u{1f98a}'.repeat(255)) },
  { sub: `"><${MARKUP}`, email: `"${MARKUP}"@example.org` },
  ...fc.sample(
    fc.dictionary(fc.constantFrom('sub', 'email', 'email_verified', 'name', 'auth_time', 'azp'), randomValue, {
      minKeys: 1,
    }),
    { seed: 1, numRuns: 15 },
  ),
];

/** Each passes the first check of an address, and then grows, or holds what a header or a page cannot. */
const ODD_NEXTS = [
  ...['/', `${APP}/`, 'shop://app/'].flatMap((base) =>
    [
      `"'>${MARKUP}?"'>${MARKUP}#"'>${MARKUP}`,
      `\r\n${HEADER}: 1?%0d%0a${HEADER}:1`,
      '\u{1f98a} \0%E0%A4%A?code=%&error=%ff#\u202e',
      'a'.repeat(1770),
      `?${'\\'.repeat(880)}`,
      `?${'\\'.repeat(1770)}`,
      '\u00e9'.repeat(1000),
    ].map((rest) => base + rest),
  ),
  ...ELSEWHERE,
];

const isOurs = (address) => {
  const { protocol, host } = new URL(address, SITE.url);
  return [SITE.url, APP, 'shop://app'].includes(`${protocol}//${host}`);
};

describe.each(SERVERS)('a trip to a provider on $platform and $engine', ({ engine, platform }) => {
  async function start() {
    const options = { profile: Profile, session: { concurrent: true }, blocking: { banAfter: 1e6 } };
    const site = await startOAuth(options, { platform, database: await createDatabase(engine) });
    /** Answers the page, if nothing is wrong with it. */
    function sound(page, label) {
      const head = [...page.headers].map(([name, value]) => `\r\n${name}: ${value}`).join('');
      const isOutage = page.status === 503 && page.alert.startsWith('Acme is not answering');
      const fault = faultIn({ status: isOutage ? 200 : page.status, head, text: page.text });
      expect(fault, `${toJson(label).slice(0, 200)} ${site.logs.at(-1)}`).toBeUndefined();
      return page;
    }
    return { ...site, sound };
  }

  it('takes or refuses whatever the provider says of a person, and shows it as text', async () => {
    const { provider, sound, ...site } = await start();
    const owner = site.tab();
    await site.createUser();
    await owner.logIn();
    const outcomes = new Set();
    let shown = '';

    for (const odd of ODD_CLAIMS) {
      provider.tamper.claims = provider.tamper.userinfo = (claims) => ({ ...claims, ...odd });
      Object.assign(provider.person, { id: freshEmail(), email: freshEmail() });
      const newcomer = site.tab();
      const arrival = sound(await newcomer.trip(), odd);
      if (arrival.location) expect(sound(await newcomer.open(arrival.location), odd).status).toBe(200);
      outcomes.add(arrival.status);
      // An account that was made has that identity. Any other is linked, to be stored and shown.
      if (arrival.status === 303) sound(await owner.link(), odd);
      if (arrival.status >= 400) continue;
      const account = sound(await (arrival.status === 200 ? newcomer : owner).open('/account'), odd);
      expect(account.status).toBe(200);
      shown += account.words;
      for (const { id } of (await owner.client.get('identities')).body.identities) {
        expect((await owner.client.send('DELETE', `identities/${id}`)).outcome).toBe('200 identity_unlinked');
      }
    }

    // Logged in, asked for details, refused, and over the limit of a reply's size.
    expect([...outcomes].sort()).toEqual([200, 303, 401, 503]);
    expect(shown).toContain(MARKUP);
    for (const { to, subject, html } of await site.mails()) {
      expect(to + subject).not.toMatch(/\p{Cc}/u);
      expect(html).not.toContain(MARKUP);
    }
    expect(site.logs.filter((line) => !isProviderFault(line))).toEqual([]);
  });

  it('takes or refuses any reply of the token endpoint, and any error at the callback', async () => {
    const { provider, sound, ...site } = await start();
    const fields = ['access_token', 'token_type', 'expires_in', 'refresh_token', 'scope', 'id_token', 'error'];
    const cases = fc.sample(fc.tuple(fc.constantFrom(...fields), fc.constantFrom(...HOSTILE_VALUES)), {
      seed: 2,
      numRuns: 30,
    });
    const statuses = new Set();
    for (const [field, value] of [...cases, ['expires_in', 1e308], ['access_token', `a\r\n${HEADER}: 1`]]) {
      provider.tamper.answer.token = async (_, response) => {
        // The provider's own reply to the same request, so that all else in it is good.
        delete provider.tamper.answer.token;
        const good = await fetch(`${provider.origin}/token`, {
          method: 'POST',
          body: new URLSearchParams(provider.requests.at(-1).body),
        });
        const reply = toJson({ ...(await good.json()), [field]: value });
        response.writeHead(field === 'error' ? 400 : 200, { 'content-type': 'application/json' }).end(reply);
      };
      // Without an address in the ID token, the access token is used.
      provider.tamper.claims = (claims) => ({ ...claims, email: undefined });
      statuses.add(sound(await site.tab().trip(), { [field]: value }).status);
    }
    expect([...statuses]).toEqual(expect.arrayContaining([200, 401]));
    expect(provider.requests.filter(({ headers }) => HEADER in headers)).toEqual([]);

    const tab = site.tab();
    const { url } = await provider.cancel((await tab.leave({ challenge: CHALLENGE, next: APP })).location);
    const told = await tab.comeBack({ url: url.replace('access_denied', `server_error&error_description=${MARKUP}`) });
    expect(told.location).toBe(`${APP}/?error=oauth_unavailable`);
    expect(site.logs.filter((line) => !isProviderFault(line))).toEqual([]);
  });

  it('ends on this site or at a trusted origin whatever next is, with a cookie that a browser keeps', async () => {
    const { sound, ...site } = await start();
    let kept = 0;
    for (const next of ODD_NEXTS) {
      for (const query of [{ next }, { next, challenge: CHALLENGE }]) {
        const tab = site.tab();
        const left = sound(await tab.leave(query), query);
        if (left.status === 400 && query.challenge) continue;
        for (const line of left.headers.getSetCookie()) expect(line.length, next).toBeLessThanOrEqual(4096);
        const { location, refresh } = sound(await tab.finish(left.location), query);
        expect(location ?? refresh, next).toSatisfy(isOurs);
        if (query.challenge) expect(paramsOf(location).code, next).toMatch(/^[\da-f]{48}$/);
        else expect(await tab.who(), next).toBe(EMAIL);
        if (refresh !== '/account') kept++;
      }
    }
    expect(kept).toBeGreaterThanOrEqual(30);
    expect(site.logs).toEqual([]);
  });

  it("opens no session for a cookie that is damaged or another's, and leaves the good one working", async () => {
    const { provider, sound, ...site } = await start();
    const bare = (path, cookie) => site.tab().open(path, { cookie });
    async function leave() {
      const tab = site.tab();
      const { url } = await provider.approve((await tab.leave()).location);
      const [[name, sealed]] = tab.client.cookies;
      return { name, sealed, callback: url.replace(SITE.url, '') };
    }
    const [{ name, sealed, callback }, other] = [await leave(), await leave()];
    const places = [...Array(sealed.length).keys()].filter((index) => index % 37 === 0);
    const damaged = places.flatMap((at) => [
      sealed.slice(0, at),
      sealed.slice(0, at) + (sealed[at] === 'A' ? 'B' : 'A') + sealed.slice(at + 1),
    ]);
    for (const value of [...damaged, other.sealed, sealed + sealed, '%E0%A4%A%00', 'j:{"a":1}', '\u00ff"\\', MARKUP]) {
      const page = sound(await bare(callback, `${name}=${value}`), value);
      expect([page.status, page.setCookie()], value).toEqual([400, undefined]);
    }
    // Without the prefix, another subdomain could have planted it.
    expect((await bare(callback, `${name.replace('__Host-', '')}=${sealed}`)).status).toBe(400);
    expect(await site.rows('users')).toEqual([]);

    // A proxy refuses a reply whose headers are too long.
    const crowd = Array.from({ length: 300 }, (_, index) => `${OAUTH_COOKIE}${String(index).padStart(12, '0')}=x`).join(
      '; ',
    );
    const crowded = await bare('/auth/oauth/acme', crowd);
    expect(crowded.status).toBe(303);
    expect(crowded.headers.getSetCookie().join('').length).toBeLessThan(4096);
    expect((await bare(callback, `${crowd}; ${name}=${sealed}`)).setCookie()).toBeDefined();

    // An app's code needs its verifier, which the page has no place for.
    const appCodes = [(await site.appTrip()).code];
    Object.assign(provider.person, { id: '1002', email: freshEmail(), verified: false });
    appCodes.push((await site.appTrip()).code);
    for (const code of appCodes) {
      const tag = tagOf(code);
      const values = [{ code }, { code, verifier: VERIFIER }].map((held) => signUpCookie(held, tag));
      for (const cookie of [...values, ...['%', '====', sealed].map((value) => `${OAUTH_COOKIE}${tag}=${value}`)]) {
        const sent = await site.tab().submit('oauth/register', { for: tag, email: freshEmail() }, { cookie });
        const shown = await bare(`oauth/register?for=${tag}`, cookie);
        for (const page of [shown, sent]) expect(sound(page, cookie).status).toBe(400);
      }
    }
    expect(await site.mails('oauth-code')).toEqual([]);

    // The browser can rewrite where its sign-up is to end.
    for (const next of ELSEWHERE) {
      const [tab, email] = [site.tab(), freshEmail()];
      provider.person.id = email;
      const { for: tag } = paramsOf((await tab.trip()).location);
      await tab.submit('oauth/register', { for: tag, email });
      const [code] = atob(tab.client.cookies.get(`${OAUTH_COOKIE}${tag}`)).split(' ');
      const emailCode = (await site.mails('oauth-code')).at(-1).code;
      const cookie = signUpCookie({ code, next }, tag);
      expect((await tab.submit('oauth/register', { for: tag, emailCode }, { cookie })).location, next).toBe('/account');
    }
    expect(site.logs).toEqual([]);
  });
});

describe('a discovery document', () => {
  it.each(['authorization_endpoint', 'token_endpoint', 'jwks_uri'])('that has no %s is not kept', async (field) => {
    const { provider, leave, finish, who } = await startOAuth();
    async function logIn() {
      const { location } = await leave();
      if (location) await finish(location);
      return who();
    }
    provider.tamper.discovery = (document) => ({ ...document, [field]: undefined });
    expect(await logIn()).toBeUndefined();
    delete provider.tamper.discovery;
    expect(await logIn()).toBe(EMAIL);
  });
});
