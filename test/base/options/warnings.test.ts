import { afterEach, expect, it, vi } from 'vitest';
import { optionWarnings } from '../../../src/base/options/warnings';
import { checkOptions } from '../../../src/wiring/options';
import { startApp, testOptions } from '../../support/app';

afterEach(() => vi.unstubAllEnvs());

const at = (url, options = {}) => ({ ...options, site: { url } });
const named = (options, env = {}) =>
  optionWarnings(checkOptions(testOptions(options)), env).map((warning) => warning.split(':')[0]);

it.each([
  [{}, []],
  [at('https://app.shop.example', { cookie: { domain: '.Shop.example' } }), []],
  [at('http://localhost:3000', { cookie: { domain: 'localhost', secure: true } }), []],
  [at('http://127.0.0.1', { cookie: { secure: true } }), []],
  [{ session: { rememberLifetime: '400 days', absoluteLifetime: '5 years' } }, []],
  [{ cookie: { domain: 'www.shop.example' } }, ['cookie.domain']],
  [{ cookie: { domain: 'hop.example' } }, ['cookie.domain']],
  [{ cookie: { domain: 'example' } }, ['cookie.domain']],
  [at('https://203.0.113.9', { cookie: { domain: '113.9' } }), ['cookie.domain']],
  [at('http://shop.example', { cookie: { secure: true } }), ['cookie.secure']],
  [
    { session: { lifetime: '2 years', rememberLifetime: '401 days' } },
    ['session.lifetime', 'session.rememberLifetime'],
  ],
])('%j warns of %j', (options, expected) => {
  expect(named(options)).toEqual(expected);
});

it('warns of http and console mail in production alone', () => {
  const options = at('http://localhost:3000', { mail: { transport: 'console' } });
  expect(named(options, { NODE_ENV: 'development' })).toEqual([]);
  expect(named(options, { NODE_ENV: 'production' })).toEqual(['site.url', 'mail.transport']);
  expect(named({}, { NODE_ENV: 'production' })).toEqual([]);
});

it('logs the warnings at start-up, and starts', async () => {
  vi.stubEnv('NODE_ENV', 'production');
  const site = await startApp(at('http://shop.example', { cookie: { domain: 'other.example' } }));
  expect(site.logs).toEqual([expect.stringMatching(/^cookie\.domain: /), expect.stringMatching(/^site\.url: /)]);
});
