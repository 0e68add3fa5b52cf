import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join, resolve } from 'node:path';
import ts from 'typescript';
import { build } from 'vite';
import { afterAll, expect, it, onTestFinished } from 'vitest';
import { startDemoProvider } from '../../examples/provider';
import { TwoFactorService } from '../../src';
import { EMAIL, PASSWORD } from '../support/app';
import { appCode } from '../web/pages/support';
import { PATIENCE, listen, startSite, virtualAuthenticator } from './support';

const CLIENT = resolve('src/tools/client/index.ts');
const [, RECIPE] = /```tsx\n(\/\/ App\.tsx[^]*?)```/.exec(readFileSync('docs/recipes.md', 'utf8'));
const MAIN = `
  import { StrictMode } from 'react';
  import { createRoot } from 'react-dom/client';
  import { createAuthClient } from 'nestjs-gatehouse/client';
  import { App, auth } from './App';
  // What a browser has must fit the options as it is.
  const bearer = createAuthClient({ url: 'https://api.shop.example', bearer: true, storage: localStorage, fetch });
  Object.assign(window, { auth, bearer });
  createRoot(document.body.appendChild(document.createElement('main'))).render(<StrictMode><App /></StrictMode>);
`;

// Inside the checkout, where it finds React.
mkdirSync('build', { recursive: true });
const root = resolve(mkdtempSync('build/spa-'));
writeFileSync(join(root, 'App.tsx'), RECIPE);
writeFileSync(join(root, 'main.tsx'), MAIN);
afterAll(() => rmSync(root, { recursive: true }));

const building = build({
  root,
  configFile: false,
  logLevel: 'silent',
  resolve: { alias: { 'nestjs-gatehouse/client': CLIENT } },
  oxc: { jsx: { runtime: 'automatic' } },
  build: { write: false, rolldownOptions: { input: join(root, 'main.tsx') } },
});

/** The recipe on one origin, and its API on another. */
async function startApps([appHost, hostname], options = {}) {
  const [{ code }] = (await building).output;
  const server = createServer(({ url }, response) => {
    const isScript = url === '/main.js';
    response.setHeader('content-type', `text/${isScript ? 'javascript' : 'html'}; charset=utf-8`);
    response.end(
      isScript
        ? code.replaceAll('https://api.shop.example', site.origin)
        : '<script type="module" src="/main.js"></script>',
    );
  });
  const app = `http://${appHost}:${await listen(server)}`;
  const cors = { origin: [app], credentials: true, methods: ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'] };
  const site = await startSite(
    {
      site: { trustedOrigins: [app], activationPage: `${app}/activate#{key}` },
      routes: { pages: false },
      ...(typeof options === 'function' ? options(app) : options),
    },
    { hostname, baseURL: app, setup: (api) => api.enableCors(cors) },
  );
  const { page } = site;
  const form = (name) => page.getByRole('form', { name });
  async function submit(name, fields = {}) {
    for (const [label, value] of Object.entries(fields)) await form(name).getByLabel(label).fill(value);
    await form(name).getByRole('button').click();
  }
  const says = (name, text) => expect.poll(() => form(name).locator('output').innerText(), PATIENCE).toMatch(text);
  const greets = (email) => page.getByRole('heading', { name: `Hello, ${email}` }).waitFor();
  return { ...site, app, form, submit, says, greets };
}

it("compiles the recipe with a browser's types alone", () => {
  const { options } = ts.convertCompilerOptionsFromJson(
    {
      strict: true,
      skipLibCheck: true,
      jsx: 'react-jsx',
      module: 'preserve',
      lib: ['es2022', 'dom'],
      types: [],
      paths: { 'nestjs-gatehouse/client': [CLIENT] },
    },
    root,
  );
  const problems = ts.getPreEmitDiagnostics(ts.createProgram([join(root, 'main.tsx')], options));
  expect(problems.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' '))).toEqual([]);
});

it('runs the recipe from registration to logout, with and without a second factor', async () => {
  const site = await startApps(['app.shop.test', 'api.shop.test'], { password: { minScore: 3 } });
  const { page, form, submit, says, greets } = site;
  const ada = { Email: EMAIL, Password: PASSWORD };
  await page.goto('/');
  await submit('Register', { ...ada, Password: 'password123' });
  await says('Register', /common/);
  await submit('Register', ada);
  await says('Register', /mail/);
  await page.goto((await site.mails('activation'))[0].link);
  await submit('Activate');
  await says('Activate', /activ/);

  await page.goto('/');
  await submit('Log in', { ...ada, Password: 'not the right one' });
  await says('Log in', /password/);
  await submit('Log in', ada);
  await greets(EMAIL);
  await page.route('**/auth/me', (route) => route.abort(), { times: 1 });
  await page.reload();
  await submit('Try again');
  await greets(EMAIL);
  await submit('Log out');
  await form('Log in').waitFor();

  const twoFactor = site.get(TwoFactorService);
  const { secret } = await twoFactor.setup(1, PASSWORD);
  await twoFactor.enable(1, { code: appCode(secret) });
  await submit('Log in', ada);
  await submit('Confirm', { Code: 'wrong' });
  await says('Confirm', /code/);
  await submit('Confirm', { Code: appCode(secret, 1) });
  await greets(EMAIL);
  await submit('Log out');
  await form('Log in').waitFor();
  expect(await site.rows('sessions')).toEqual([]);
});

it('adds a passkey, and logs in with it by a button and by autofill', async () => {
  const site = await startApps(['localhost', 'localhost'], (app) => ({ passkeys: { origins: [app] } }));
  const { page, submit, greets } = site;
  await site.createUser();
  const device = await virtualAuthenticator(page);
  const run = (name, input?) =>
    page.evaluate(([name, input]) => auth.passkeys[name](input).catch(({ code }) => ({ code })), [name, input]);
  await page.goto('/');
  await submit('Log in', { Email: EMAIL, Password: PASSWORD });
  await greets(EMAIL);
  expect([(await run('add')).code, (await run('add')).code]).toEqual(['passkey_added', 'passkey_taken']);
  for (const autofill of [false, true]) {
    await submit('Log out');
    await site.form('Log in').waitFor();
    expect((await run('login', { autofill })).code).toBe('logged_in');
    await greets(EMAIL);
  }
  await device('clearCredentials');
  expect((await run('login')).code).toBe('passkey_cancelled');
});

it.each(['auth', 'bearer'])('goes to a provider and back, with the client `%s`', async (client) => {
  const { server, options } = await startDemoProvider(() => `${site.origin}/auth/oauth/demo/callback`);
  onTestFinished(() => void server.close().closeAllConnections());
  const site = await startApps(['localhost', 'localhost'], {
    session: { bearer: true },
    oauth: { providers: { demo: options } },
  });
  const { page } = site;
  async function trip(button) {
    await page.goto('/');
    await page.evaluate(async (client) => {
      location.assign((await window[client].oauth.start('demo', { next: '/welcome' })).url);
    }, client);
    await page.getByLabel('Who are you?').fill(EMAIL);
    await page.getByRole('button', { name: button }).click();
    await page.waitForURL(`${site.app}/welcome?*`);
    return (await page.evaluate((client) => window[client].oauth.finish().catch(({ code }) => ({ code })), client))
      .code;
  }
  expect([await trip('Cancel'), await trip('Allow')]).toEqual(['oauth_cancelled', 'logged_in']);
  await page.reload();
  const kept = await page.evaluate(
    async (client) => [(await window[client].me()).user.email, sessionStorage.length, localStorage.length],
    client,
  );
  expect(kept).toEqual([EMAIL, 0, client === 'bearer' ? 2 : 0]);
});
