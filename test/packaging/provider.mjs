import assert from 'node:assert/strict';
import { createHash, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { SignJWT, exportJWK, generateKeyPair } from 'jose';

const PERSON = { sub: '1001', email: 'mary@example.org', email_verified: true };

/** An OpenID provider on loopback, at which one person is logged in and agrees to everything. */
export async function startProvider() {
  const { publicKey, privateKey } = await generateKeyPair('ES256');
  const grants = new Map();
  const server = createServer(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, issuer);
    const sent = Object.fromEntries(
      request.method === 'POST' ? new URLSearchParams(await text(request)) : searchParams,
    );
    const [status, body, headers] = (await endpoints[pathname]?.(sent)) ?? [404, {}];
    response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const issuer = `http://127.0.0.1:${server.address().port}`;

  const endpoints = {
    '/.well-known/openid-configuration': () => [
      200,
      {
        issuer,
        authorization_endpoint: `${issuer}/authorize`,
        token_endpoint: `${issuer}/token`,
        jwks_uri: `${issuer}/jwks`,
        id_token_signing_alg_values_supported: ['ES256'],
        token_endpoint_auth_methods_supported: ['client_secret_post'],
      },
    ],
    '/jwks': async () => [200, { keys: [await exportJWK(publicKey)] }],
    '/authorize'(asked) {
      const code = randomUUID();
      grants.set(code, asked);
      return [303, {}, { location: `${asked.redirect_uri}?${new URLSearchParams({ code, state: asked.state })}` }];
    },
    async '/token'({ code, code_verifier = '', client_secret }) {
      const { code_challenge, client_id, nonce } = grants.get(code) ?? {};
      const isProved = code_challenge === createHash('sha256').update(code_verifier).digest('base64url');
      if (!isProved || client_secret !== 'secret') return [400, { error: 'invalid_grant' }];
      const id_token = await new SignJWT({ ...PERSON, iss: issuer, aud: client_id, nonce })
        .setProtectedHeader({ alg: 'ES256' })
        .setIssuedAt()
        .setExpirationTime('5m')
        .sign(privateKey);
      return [200, { access_token: randomUUID(), token_type: 'Bearer', id_token }];
    },
  };
  return { issuer, close: () => server.close().closeAllConnections() };
}

/** The first use of openid-client, and of the packages that it needs in turn. */
export async function logInAtProvider(url) {
  const open = (address, cookie = '') => fetch(address, { redirect: 'manual', headers: { cookie } });
  const cookiesOf = ({ headers }) => headers.getSetCookie().map((line) => line.split(';')[0]);

  const start = await open(`${url}/auth/oauth/acme`);
  assert.equal(start.status, 303);
  const { pathname, search } = new URL((await open(start.headers.get('location'))).headers.get('location'));
  // The redirect URI comes from site.url, which does not have the app's port.
  const back = await open(url + pathname + search, cookiesOf(start).join('; '));
  assert.equal(back.status, 200);
  assert.deepEqual(await (await open(`${url}/orders`, cookiesOf(back).join('; '))).json(), { customer: PERSON.email });
}
