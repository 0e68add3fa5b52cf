import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { promisify } from 'node:util';
import { expect, it, onTestFinished } from 'vitest';
import { EMAIL, PASSWORD } from '../support/app';
import { PATIENCE, axeViolations, hands, listen, openTab, screenshot } from './support';

const compile = (project) => promisify(execFile)(process.execPath, ['node_modules/typescript/bin/tsc', '-p', project]);

async function startExample() {
  await compile('tsconfig.build.json');
  await compile('examples');
  const probe = createServer();
  const port = await listen(probe);
  await once(probe.close(), 'close');
  const env = { ...process.env, PORT: String(port) };
  const app = spawn(process.execPath, ['examples/build/main.js'], { env, stdio: ['ignore', 'pipe', 'inherit'] });
  onTestFinished(() => void app.kill());
  let output = '';
  app.stdout.on('data', (chunk) => (output += chunk));
  await expect.poll(() => output, PATIENCE).toContain(`http://localhost:${port}`);
  return { baseURL: `http://localhost:${port}`, output: () => output };
}

it("the example takes a visitor from its home page to its members' page", { timeout: 300_000 }, async () => {
  const { baseURL, output } = await startExample();
  const page = await openTab({ baseURL });
  const { follow, submit, heading } = hands(page);
  await page.goto('/');
  expect(await axeViolations(page)).toEqual([]);
  await follow('Create an account');
  await submit('Create an account', { 'Email address': EMAIL, Password: PASSWORD, 'Repeat the password': PASSWORD });
  await expect.poll(output, PATIENCE).toMatch(new RegExp(`^${baseURL}/account/activate\\?key=\\w+$`, 'm'));

  await page.goto('/inbox');
  await screenshot(page, 'example-inbox');
  await follow('Activate your account at Example Shop');
  await follow('Activate account');
  await submit('Activate account');
  expect((await page.goto('/orders')).status()).toBe(401);
  await page.goto('/members');
  await submit('Log in', { 'Email address or username': EMAIL, Password: PASSWORD });
  expect(await heading()).toBe('Members only');
  expect(await (await page.goto('/orders')).json()).toEqual({ customer: EMAIL, orders: [] });
  await page.goto('/members');
  await submit('Log out');
  expect(page.url()).toBe(`${baseURL}/`);

  await page.goto('/members');
  await page.getByRole('button', { name: 'Log in with a passkey' }).waitFor();
  await follow('Log in with a code by email');
  await submit('Send email', { 'Email address': 'grace@example.org' });
  await expect.poll(output, PATIENCE).toMatch(/code=\d{8}/);
  await submit('Log in', { Code: /code=(\d{8})/.exec(output())[1] });
  expect(await heading()).toBe('Members only');

  await submit('Log out');
  await page.goto('/members');
  await follow('Continue with Demo ID');
  await screenshot(page, 'example-provider');
  await submit('Allow', { 'Who are you?': 'mary@example.org' });
  await page.getByText('Welcome, mary@example.org').waitFor();
  expect((await page.goto('/orders/unpacked')).status()).toBe(403);

  await page.goto('/members');
  await submit('Log out');
  await follow('Admin');
  await submit('Log in', {
    'Email address or username': 'admin@example.org',
    Password: /password (\S+)/.exec(output())[1],
  });
  await follow('Users');
  await follow('customer1@example.org');
  expect((await page.goto('/orders/unpacked')).status()).toBe(200);
});
