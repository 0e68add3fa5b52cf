import { RequestMethod, VersioningType } from '@nestjs/common';
import { generateKeyPairSync } from 'node:crypto';
import { inspect } from 'node:util';
import { describe, expect, it } from 'vitest';
import { OAuthService } from '../../../src';
import { checkOptions } from '../../../src/wiring/options';
import { EMAIL, PLATFORMS, testOptions } from '../../support/app';
import { startOAuth } from '../../support/oauth';

const CLIENT = { clientId: 'id', clientSecret: 'hunter2' };
const keyOn = (namedCurve) =>
  generateKeyPairSync('ec', { namedCurve }).privateKey.export({ type: 'pkcs8', format: 'pem' });
const PEM = keyOn('P-256');
const APPLE = { clientId: 'id', teamId: 'team', keyId: 'key', privateKey: PEM };
const checked = (providers) => checkOptions(testOptions({ oauth: { providers } })).oauth.providers;

describe('oauth.providers', () => {
  it.for([
    [undefined, 'oauth.providers: must be an object'],
    [{ google: { clientId: 'id', clientSecret: ' ' } }, 'google: needs a clientSecret'],
    [{ google: { clientId: undefined, clientSecret: undefined } }, 'google.clientId: is required'],
    [{ google: { ...CLIENT, scope: 'email' } }, 'Did you mean oauth.providers.google.scopes?'],
    [{ gogle: CLIENT }, 'gogle: needs an issuer, unless it is one of google'],
    [{ acme: { ...CLIENT, issuer: 'http://id.example' } }, 'acme.issuer: must be an https URL'],
    [{ acme: { ...CLIENT, issuer: 'http://127.0.0.1.evil.test' } }, 'acme.issuer: must be an https URL'],
    [{ acme: { ...CLIENT, issuer: 'https://me:hunter2@id.example' } }, 'acme.issuer: must be an https URL'],
    [{ 'a/b': { ...CLIENT, issuer: 'https://id.example' } }, 'needs another name'],
    [{ Register: { ...CLIENT, issuer: 'https://id.example' } }, 'needs another name'],
    [
      { google: { ...CLIENT, params: { redirect_uri: 'https://a.example' } } },
      'google.params: cannot set redirect_uri',
    ],
    [{ google: { ...CLIENT, teamId: 'team' } }, 'which are for apple'],
    [{ apple: { ...APPLE, keyId: '' } }, 'apple: needs teamId, keyId and privateKey'],
    [{ apple: { ...APPLE, privateKey: 'hunter2.p8' } }, "apple.privateKey: must be the text of Apple's .p8 file"],
    [{ apple: { ...APPLE, privateKey: keyOn('P-384') } }, 'a P-256 key'],
  ])('refuses %j', ([providers, problem]) => {
    expect(() => checked(providers)).toThrow(problem);
    expect(() => checked(providers)).not.toThrow('hunter2');
  });

  it('takes what people paste', () => {
    const issuer = ' https://ID.example/realms/a/.well-known/openid-configuration ';
    const [acme, github, ...more] = checked({
      acme: { clientId: ' id\r\n', clientSecret: 'hunter2\n', issuer, scopes: 'openid, email', linkByEmail: 'TRUE' },
      GitHub: CLIENT,
      google: false,
      apple: undefined,
    });
    expect(acme).toMatchObject({ ...CLIENT, label: 'Acme', scopes: ['openid', 'email'], linkByEmail: true });
    expect([acme.issuer.href, github.issuer.host, more]).toEqual(['https://id.example/realms/a', 'github.com', []]);
  });

  it("reads Apple's key however it was saved", () => {
    const utf16 = Buffer.from(`\ufeff${PEM}`, 'utf16le');
    const forms = [
      PEM.replaceAll('\n', '\\n'),
      `\ufeff${PEM.replaceAll('\n', '\r\n')}`,
      `"${PEM.replaceAll('\n', ' ')}"`,
    ];
    for (const privateKey of [
      ...forms,
      PEM.split('\n').slice(1, -2).join(''),
      Buffer.from(PEM),
      utf16,
      Buffer.from(utf16).swap16(),
    ]) {
      const [{ signing }] = checked({ apple: { ...APPLE, privateKey } });
      expect(signing.privateKey.export({ type: 'pkcs8', format: 'pem' })).toBe(PEM);
    }
  });

  it('keeps its secrets out of a logged service', async () => {
    const site = await startOAuth();
    await site.trip();
    expect(inspect(site.get(OAuthService), { depth: 6 })).not.toContain(site.provider.options.clientSecret);
  });
});

describe('the redirect URI', () => {
  const byUri = (app) => app.setGlobalPrefix('api').enableVersioning({ type: VersioningType.URI, defaultVersion: '2' });
  const byHeader = (app) => app.enableVersioning({ type: VersioningType.HEADER, header: 'v', defaultVersion: '2' });
  const excluded = (app) =>
    app.setGlobalPrefix('api', { exclude: [{ path: 'auth/{*rest}', method: RequestMethod.ALL }] });

  describe.for(PLATFORMS)('on %s', (platform) => {
    it.for([
      ['/api/auth', {}, { setup: byUri }],
      ['/auth', {}, { setup: byHeader, nest: { bodyParser: false } }],
      ['/auth', {}, { setup: excluded }],
      ['/me', { routes: { api: false, pages: 'me' } }, { nest: { bodyParser: false } }],
      ['/id', { routes: { api: 'id', pages: false } }, {}],
    ])('is under %s, is logged at start-up, and takes a form from Apple', async ([mount, options, host]) => {
      const logs = [];
      const logger = { log: (line) => logs.push(line), warn() {}, error() {} };
      const redirectUri = `https://shop.example${mount}/oauth/apple/callback`;
      const site = await startOAuth(
        { kind: 'apple', settings: { redirectUri }, ...options },
        { ...host, platform, mount, nest: { ...host.nest, logger } },
      );
      expect(logs).toContain(`The redirect URI to register at Apple is ${redirectUri}`);
      expect((await site.trip({ next: '/a' })).refresh).toBe('/a');
      expect((await site.accounts.findById(1)).email).toBe(EMAIL);
    });
  });
});
