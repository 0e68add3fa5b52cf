// Installs the package into apps outside the checkout, as its users do, and runs the main job in each.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { BUNDLERS, bundleWithEsbuild, bundleWithNest, runBundle } from './bundle.mjs';
import { NPM, ROOT, assertNamesOpenIdClient, buildHost, run, runMainJob } from './host.mjs';
import { followReadme } from './readme.mjs';
import { buildWithout } from './removal.mjs';

const scratch = mkdtempSync(join(tmpdir(), 'gatehouse-packaging-'));
after(() => rmSync(scratch, { recursive: true, force: true }));

test("the README's curl lines work against the example app", followReadme);

// The command and the testing helpers use AccountService, which fronts these.
const BEHIND_ACCOUNT_SERVICE = ['management', 'registration', 'password-login', 'email-change', 'profile'];
for (const folder of readdirSync(join(ROOT, 'src/features'))) {
  if (!BEHIND_ACCOUNT_SERVICE.includes(folder)) test(`the source builds without ${folder}`, () => buildWithout(folder));
}

let tarball;
function packed() {
  tarball ??= execFileSync('npm', ['pack', '--silent', '--pack-destination', scratch], { cwd: ROOT });
  return join(scratch, tarball.toString().trim().split('\n').at(-1));
}

test('from npm pack, in a Nest 12 ESM host on TypeORM 1', async (t) => {
  const host = buildHost(join(scratch, 'esm'), {
    source: packed(),
    type: 'module',
    nest: 12,
    typeorm: '1',
    more: BUNDLERS,
  });
  await t.test('without openid-client, it runs, and names that package once oauth is on', () =>
    runMainJob(host, { oauth: false, afterwards: (env) => assertNamesOpenIdClient(host, env) }),
  );
  run(host, NPM[0], [...NPM.slice(1), '--prefer-offline', 'openid-client']);
  await runMainJob(host);
  run(host, 'npx', ['gatehouse', 'version-check']);
  await t.test('bundled by esbuild', () => runBundle(host, bundleWithEsbuild(host, 'esm'), join(scratch, 'esbuild')));
  await t.test('bundled by nest build', () => runBundle(host, bundleWithNest(host), join(scratch, 'rspack')));
});

test('with pnpm and passkeys, and bundled from its links', async () => {
  const install = ['npx', '--yes', 'pnpm@10', 'add', '--reporter=silent'];
  const more = ['esbuild', 'reflect-metadata', 'rxjs', '@simplewebauthn/server@~14.0.2', 'openid-client'];
  const host = buildHost(join(scratch, 'pnpm'), {
    source: packed(),
    type: 'module',
    nest: 12,
    typeorm: '1',
    more,
    install,
  });
  await runMainJob(host, { passkeys: true });
  run(host, 'npx', ['gatehouse', 'version-check']);
  await runBundle(host, bundleWithEsbuild(host, 'esm'), join(scratch, 'pnpm-bundle'), { passkeys: true });
});

test('from a git URL, in a Nest 11 CommonJS host on TypeORM 0.3, under Jest, and bundled', async () => {
  const source = `git+${pathToFileURL(ROOT)}`;
  const more = ['jest@30', '@nestjs/testing@11', 'esbuild', 'openid-client'];
  const host = buildHost(join(scratch, 'cjs'), { source, type: 'commonjs', nest: 11, typeorm: '0.3', more });
  await runMainJob(host, { afterwards: (env) => run(host, 'npx', ['jest', 'host.spec.cjs'], env) });
  await runBundle(host, bundleWithEsbuild(host, 'cjs'), join(scratch, 'cjs-bundle'));
});
