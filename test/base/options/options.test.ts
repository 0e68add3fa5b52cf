import { Controller } from '@nestjs/common';
import { inspect } from 'node:util';
import { describe, expect, it } from 'vitest';
import { AuthModule, LoginController } from '../../../src';
import { engineOf } from '../../../src/base/database/engine';
import { checkOptions } from '../../../src/wiring/options';
import { EMAIL, PASSWORD, SITE, startApp } from '../../support/app';

const check = (options) => checkOptions({ site: SITE, mail: { transport: 'console' }, ...options });

function problemsOf(options) {
  try {
    check(options);
  } catch (error) {
    return error.message.split('\n  - ').slice(1);
  }
}

describe('options', () => {
  it('have the documented defaults', () => {
    expect(check({})).toMatchObject({
      site: { language: 'en-GB', timezone: 'UTC' },
      routes: { api: 'auth', pages: 'account' },
      session: { lifetime: { milliseconds: 1_800_000 }, concurrent: false, bearer: false },
      password: { minLength: 8, minScore: 3, cost: 10 },
      blocking: { verifyAfter: 5, banAfter: 30, accountAfter: 20 },
      throttle: { limit: 60, ttl: { milliseconds: 60_000 } },
      keys: { resendAfter: { milliseconds: 60_000 } },
    });
  });

  it('are refused with one error that lists every problem, and the nearest right name', async () => {
    const error = await startApp({
      site: { key: 'short secret', timezone: 'Mars/Olympus' },
      sesion: {},
      session: { lifetme: 5, rememberLifetime: '30 mintues' },
      routes: { disable: ['regster'] },
      blocking: { banAfter: 0, allow: ['192.0.2.0/24', '10.1'] },
    }).catch((error) => error);
    expect(error.message.split('\n  - ').slice(1)).toEqual([
      'sesion: is not an option. Did you mean session?',
      expect.stringMatching(/^routes.disable\[0\]: must be one of .* Did you mean 'register'\?$/),
      expect.stringMatching(/^site.key: must be a secret of 32 or more/),
      expect.stringMatching(/^site.timezone: must be a time zone/),
      'session.lifetme: is not an option. Did you mean session.lifetime?',
      expect.stringMatching(/^session.rememberLifetime: must be a duration/),
      expect.stringMatching(/^blocking.banAfter: must be a whole number from 1/),
      'blocking.allow[1]: must be an IP address or a CIDR range',
    ]);
    expect(error.message).not.toContain('short secret');
  });

  it.each([
    [{ site: { ...SITE, key: undefined } }, 'site.key: is required'],
    [{ site: { ...SITE, key: 'fghuior.)/!/jdUkd8s2!7HVHG7777ghg' } }, "site.key: is PHPAuth's sample key"],
    [{ mail: { transport: undefined } }, 'mail: needs mail.transport'],
    [{ mail: { transport: 'console', send() {} } }, 'mail: takes transport or send, not both'],
    [{ site: { ...SITE, resetPage: '/reset' } }, 'site.resetPage: must contain {key}'],
    [{ site: { ...SITE, language: 'tlh' } }, 'site.language: there are no messages in tlh'],
    [{ site: { ...SITE, trustedOrigins: ['https://*.example'] } }, 'site.trustedOrigins[0]: must be an origin'],
    [{ cookie: { sameSite: 'none', secure: false } }, 'cookie.secure:'],
    [{ cookie: { name: '__Host-id', path: '/app' } }, 'cookie.name:'],
    [{ session: { lifetime: '-1 day' } }, 'session.lifetime: must be a duration'],
    [{ tables: { users: 'users; DROP' } }, 'tables.users: must be'],
    [{ tables: { users: 'auth_keys' } }, 'tables: gives two tables the name auth_keys'],
    [{ twoFactor: { enabled: false, required: true } }, 'twoFactor: cannot be required'],
  ])('refuse %j', (options, problem) => {
    expect(problemsOf(options)).toEqual([expect.stringContaining(problem)]);
  });

  it('print no secret when they are logged', () => {
    const config = check({});
    expect(inspect({ config }, { depth: 9 }) + JSON.stringify(config)).not.toContain(SITE.key);
  });

  it('can come from a factory, with those that shape the module beside it', async () => {
    const auth = (options) => AuthModule.forRootAsync({ routes: { api: '/id/' }, useFactory: async () => options });
    const site = await startApp({ registration: { enabled: false } }, { auth });
    await site.createUser();
    expect((await site.post('/id/login', { email: EMAIL, password: PASSWORD })).status).toBe(200);
    expect((await site.post('/id/register', {})).status).toBe(404);
    await expect(startApp({ tables: {} }, { auth })).rejects.toThrow('tables: must stand beside useFactory');
  });

  it('can leave out the REST routes', async () => {
    const site = await startApp({ routes: { api: false } });
    expect((await site.post('login', {})).status).toBe(404);
  });

  it('can leave a controller to the host', async () => {
    @Controller('own')
    class OwnLogin extends LoginController {}
    const site = await startApp({ routes: { api: false } }, { controllers: [OwnLogin] });
    await site.createUser();
    expect((await site.post('/own/login', { email: EMAIL, password: PASSWORD })).outcome).toBe('200 logged_in');
  });

  it('name the engines that work when the data source is another', () => {
    expect(() => engineOf({ options: { type: 'mssql' } })).toThrow(/type 'mssql'. Use 'postgres', 'mysql'/);
  });
});
