import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { on, once } from 'node:events';
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { createRemoteJWKSet, jwtVerify } from 'jose';
import { simpleParser } from 'mailparser';
import pg from 'pg';
import { SMTPServer } from 'smtp-server';
import { Authenticator } from '../support/authenticator.mjs';
import { logInAtProvider, startProvider } from './provider.mjs';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

const POSTGRES = process.env.TEST_POSTGRES_URL ?? 'postgres://postgres@127.0.0.1:5432/postgres';

const PASSWORD = 'tomato trellis sunrise 4';

export const NPM = ['npm', 'install', '--no-audit', '--no-fund', '--loglevel=error'];

async function attempt(command, args, { env, ...options }) {
  const child = spawn(command, args, {
    ...options,
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  return { status, stdout, output: stdout + stderr };
}

/** Answers what it printed. Another test runs meanwhile, so that is shown only with a failure. */
export async function run(cwd, command, args, env = {}) {
  const { status, stdout, output } = await attempt(command, args, { cwd, env });
  assert.equal(status, 0, `${command} ${args.join(' ')} failed:\n${output}`);
  return stdout;
}

export async function assertRefusesToStart(cwd, main, advice, env = {}) {
  const { status, output } = await attempt(process.execPath, [main], { cwd, env, timeout: 60_000 });
  assert.equal(status, 1);
  assert.match(output, advice);
}

/** Reads a process's output until it matches, and answers the first group. */
export async function outputOf(child, pattern) {
  let printed = '';
  for await (const [chunk] of on(child.stdout, 'data', { close: ['end'], signal: AbortSignal.timeout(120_000) })) {
    const match = pattern.exec((printed += chunk));
    if (match) return match[1];
  }
  throw new Error(`The process ended without printing ${pattern}:\n${printed}`);
}

/** To build from a git URL, npm installs our development packages. That may compile SQLite, which is then never run. */
const UNOPTIMISED = { CFLAGS: '-O0', CXXFLAGS: '-O0' };

/** Only what any Nest and TypeORM app has is named here: the package must bring the rest. */
export async function buildHost(folder, { source, type, nest, typeorm, more = [], install = NPM }) {
  cpSync(join(ROOT, 'test/packaging/host'), join(folder, 'src'), { recursive: true });
  const compilerOptions = {
    module: 'nodenext',
    target: 'es2023',
    rootDir: 'src',
    outDir: 'dist',
    strict: true,
    declaration: true,
    skipLibCheck: true,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
  };
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ name: 'host', private: true, type }));
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  const framework = ['common', 'core', 'platform-express', 'typeorm'].map((name) => `@nestjs/${name}@${nest}`);
  const packages = [
    ...framework,
    `typeorm@${typeorm}`,
    'pg',
    'class-validator',
    'class-transformer',
    'typescript@5',
    '@types/node@20',
    ...more,
  ];
  await run(folder, install[0], [...install.slice(1), ...packages, source], UNOPTIMISED);
  await compile(folder);
  return folder;
}

async function compile(cwd) {
  const { status, stdout } = await attempt('npx', ['tsc', '--listFiles'], { cwd });
  assert.equal(status, 0, stdout.replace(/^\/.*\n/gm, ''));
  // Where it is missing, skipLibCheck would pass over an import of it. Where it is installed, that shows here.
  assert.match(stdout, /\/oauth\.service\.d\.ts$/m);
  assert.deepEqual(stdout.match(/.*node_modules\/(openid-client|jose)\/.*/g), null);
}

export async function assertNamesMissingPeers(cwd, env) {
  const refuses = (advice, more) => assertRefusesToStart(cwd, 'dist/main.js', advice, { ...env, ...more });
  await refuses(/oauth: needs a package that is missing: npm install openid-client/, { ISSUER: 'http://127.0.0.1:1' });
  await refuses(/jwt: needs a package that is missing: npm install jose/, { JWT: 'true' });
}

async function onPostgres(sql, url = POSTGRES) {
  const client = new pg.Client(url);
  await client.connect();
  await client.query(sql).finally(() => client.end());
}

export async function runMainJob(folder, { bundle, passkeys = false, oauth = true, afterwards } = {}) {
  const database = `gatehouse_test_${randomBytes(6).toString('hex')}`;
  await onPostgres(`CREATE DATABASE ${database}`);
  const smtp = new SMTPServer({
    disabledCommands: ['AUTH', 'STARTTLS'],
    disableReverseLookup: true,
    onData: (stream, _, done) => simpleParser(stream).then((mail) => (smtp.emit('mail', mail), done()), done),
  });
  await once(smtp.listen(0, '127.0.0.1'), 'listening');
  const provider = oauth ? await startProvider() : undefined;
  const env = {
    DATABASE_URL: new URL(`/${database}`, POSTGRES).href,
    SMTP_URL: `smtp://127.0.0.1:${smtp.server.address().port}`,
    SITE_KEY: randomBytes(32).toString('hex'),
    PASSKEYS: String(passkeys),
    ISSUER: provider?.issuer ?? '',
    JWT: String(oauth),
  };
  const stdio = ['ignore', 'pipe', 'inherit'];
  const app = spawn(process.execPath, [bundle ?? 'dist/main.js'], {
    cwd: folder,
    env: { ...process.env, ...env },
    stdio,
  });
  try {
    const url = await outputOf(app, /Listening on (\S+)\n/);
    const { cookie, post } = await registerAndLogIn(url, smtp);
    await useRoles(url, cookie, env.DATABASE_URL);
    await useApiKey(url, post);
    if (oauth) await useJwt(url, post);
    if (passkeys) await usePasskey(post);
    if (oauth) await logInAtProvider(url);
    if (!bundle) {
      const printed = await run(folder, process.execPath, ['dist/front-end.js', url, PASSWORD]);
      assert.equal(printed, 'not_logged_in ROME\n');
    }
    app.kill('SIGTERM');
    assert.deepEqual(await once(app, 'exit', { signal: AbortSignal.timeout(30_000) }), [0, null]);
    await afterwards?.(env);
  } finally {
    app.kill('SIGKILL');
    smtp.close();
    provider?.close();
    await onPostgres(`DROP DATABASE ${database} WITH (FORCE)`);
  }
}

async function registerAndLogIn(url, smtp) {
  const headers = { 'content-type': 'application/json' };
  const post = (path, body, more) =>
    fetch(`${url}/auth/${path}`, { method: 'POST', headers: { ...headers, ...more }, body: JSON.stringify(body) });
  const credentials = { email: 'ada@example.org', password: PASSWORD };
  const mailed = once(smtp, 'mail', { signal: AbortSignal.timeout(60_000) });

  assert.equal((await post('register', { ...credentials, profile: { city: 'Rome' } })).status, 201);
  const [, key] = /key=(\w+)/.exec((await mailed)[0].text);
  assert.equal((await post('activate', { key })).status, 200);
  const [cookie] = (await post('login', credentials)).headers.getSetCookie()[0].split(';');
  assert.equal((await fetch(`${url}/orders`)).status, 401);
  assert.deepEqual(await (await fetch(`${url}/orders`, { headers: { cookie } })).json(), {
    customer: credentials.email,
  });

  // All that is read from disk at first use: a page with its scripts, a language, and the libraries for a second factor.
  const page = await (await fetch(`${url}/account/register`, { headers: { 'accept-language': 'de' } })).text();
  assert.match(page, /lang="de-DE"[^]*<form/);
  const assets = page.match(/\/account\/assets\/[\w.-]+/g);
  assert.equal(assets.length, 4);
  for (const asset of assets) assert.equal((await fetch(url + asset)).status, 200);
  const setup = await post('two-factor/setup', { password: credentials.password }, { cookie });
  assert.match((await setup.json()).qr, /^data:image/);
  assert.deepEqual((await (await fetch(`${url}/auth/me`, { headers: { cookie } })).json()).user.profile, {
    city: 'ROME',
  });
  return { cookie, post: async (path, body = {}) => (await post(path, body, { cookie })).json() };
}

/** The route asks for a role and for a permission, and neither is enough alone. */
async function useRoles(url, cookie, databaseUrl) {
  const open = (path) => fetch(url + path, { headers: { cookie } });
  assert.equal((await fetch(`${url}/refunds`)).status, 401);
  assert.equal((await open('/refunds')).status, 403);
  const grant = (role) => `INSERT INTO auth_user_roles (user_id, role) SELECT id, '${role}' FROM auth_users`;
  for (const role of ['clerk', 'admin']) {
    await onPostgres(`DELETE FROM auth_user_roles; ${grant(role)}`, databaseUrl);
    assert.equal((await open('/refunds')).status, 403, role);
  }
  await onPostgres(grant('clerk'), databaseUrl);
  const allowed = await open('/refunds');
  assert.deepEqual([allowed.status, await allowed.json()], [200, { roles: ['admin', 'clerk'] }]);

  const [sheet] = /\/account\/assets\/admin[\w.-]*\.css/.exec(await (await open('/account/admin')).text());
  const styles = await open(sheet);
  assert.equal(styles.status, 200);
  assert.match(await styles.text(), /\.gh-tabs/);
}

async function useApiKey(url, post) {
  const { key } = await post('api-keys', { name: 'Script' });
  const statusOf = async (path) => (await fetch(url + path, { headers: { 'x-api-key': key } })).status;
  assert.deepEqual([await statusOf('/orders'), await statusOf('/refunds')], [200, 401]);
}

async function useJwt(url, post) {
  const { payload } = await jwtVerify((await post('jwt')).token, createRemoteJWKSet(new URL(`${url}/auth/jwks`)));
  assert.equal(payload.sub, '1');
}

async function usePasskey(post) {
  const device = new Authenticator({ origin: 'http://localhost' });
  await post('passkeys', { response: device.create((await post('passkeys/options')).options) });
  const response = device.get((await post('passkeys/login/options')).options);
  assert.equal((await post('passkeys/login', { response })).code, 'logged_in');
}
