import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { type IncomingMessage, type ServerResponse, createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import type Provider from 'oidc-provider';

const CLIENT = { clientId: 'example-shop', clientSecret: randomBytes(32).toString('hex') };

const LOGIN_PAGE = `<!doctype html>
<html lang="en-GB">
<meta name="viewport" content="width=device-width, initial-scale=1" />
<title>Demo ID</title>
<body style="font: 100%/1.6 system-ui; max-width: 30rem; margin: 2rem auto; padding: 0 1rem">
<main>
  <h1>Demo ID</h1>
  <p>This stands in for Google, GitHub or your company's login. It believes whatever you type.</p>
  <form method="post">
    <p><label>Who are you? <input name="email" value="grace@example.org" required /></label></p>
    <p><label><input type="checkbox" name="verified" checked /> Vouch for this address</label></p>
    <button>Allow</button> <button name="cancel" formnovalidate>Cancel</button>
  </form>
</main>`;

async function makeProvider(issuer: string, redirectUri: string, verified: Set<string>): Promise<Provider> {
  const { default: Provider } = await import('oidc-provider');
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  return new Provider(issuer, {
    clients: [{ client_id: CLIENT.clientId, client_secret: CLIENT.clientSecret, redirect_uris: [redirectUri] }],
    jwks: { keys: [privateKey.export({ format: 'jwk' })] },
    claims: { email: ['email', 'email_verified'], profile: ['name'] },
    ttl: { AccessToken: 600, IdToken: 600, Interaction: 600, Grant: 3600, Session: 3600 },
    // Its own pages load a font from the internet.
    features: { devInteractions: { enabled: false } },
    renderError: (context, { error }) => void (context.body = `Demo ID refused that: ${error}`),
    findAccount: (_, email) => ({
      accountId: email,
      claims: () => ({ sub: email, email, email_verified: verified.has(email) }),
    }),
  });
}

/** For development only: an OpenID provider on loopback, at which anybody can be anybody. */
export async function startDemoProvider(redirectUri: () => string) {
  const verified = new Set<string>();
  let made: Promise<Provider> | undefined;

  async function serve(request: IncomingMessage, response: ServerResponse): Promise<unknown> {
    const provider = await (made ??= makeProvider(issuer, redirectUri(), verified));
    if (!request.url?.startsWith('/interaction/')) return provider.callback()(request, response);
    if (request.method !== 'POST') return response.setHeader('content-type', 'text/html').end(LOGIN_PAGE);
    const form = new URLSearchParams(await text(request));
    if (form.has('cancel')) return provider.interactionFinished(request, response, { error: 'access_denied' });
    const accountId = form.get('email') ?? '';
    if (form.has('verified')) verified.add(accountId);
    const grant = new provider.Grant({ accountId, clientId: CLIENT.clientId });
    grant.addOIDCScope('openid email profile');
    const result = { login: { accountId }, consent: { grantId: await grant.save() } };
    return provider.interactionFinished(request, response, result);
  }

  const server = createServer((request, response) => void serve(request, response).catch(() => response.destroy()));
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  const issuer = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  // It would otherwise remember the first user, and never ask again.
  return { server, options: { ...CLIENT, issuer, label: 'Demo ID', params: { prompt: 'login' } } };
}
