// Installs the package into apps outside the checkout, as its users do, and runs the main job in each.
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, describe, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { BUNDLERS, bundleWithEsbuild, bundleWithNest, runBundle } from './bundle.mjs';
import { NPM, ROOT, assertNamesMissingPeers, buildHost, run, runMainJob } from './host.mjs';
import { followReadme } from './readme.mjs';
import { buildWithout } from './removal.mjs';

const scratch = mkdtempSync(join(tmpdir(), 'gatehouse-packaging-'));
after(() => rmSync(scratch, { recursive: true, force: true }));

// The command and the testing helpers use AccountService, which fronts these.
const BEHIND_ACCOUNT_SERVICE = ['management', 'registration', 'password-login', 'email-change', 'profile'];
// Both use roles, the command uses the admin's search, and the admin needs invitations.
const NOT_REMOVABLE = [...BEHIND_ACCOUNT_SERVICE, 'roles', 'admin', 'invitations'];

let packing;
async function packed() {
  packing ??= run(ROOT, 'npm', ['pack', '--silent', '--pack-destination', scratch]);
  return join(scratch, (await packing).trim().split('\n').at(-1));
}

// The longest come first, so that the short ones fill the gaps.
describe('the package', { concurrency: 2 }, () => {
  test('from a git URL, in a Nest 11 CommonJS host on TypeORM 0.3, under Jest, and bundled', async () => {
    const source = `git+${pathToFileURL(ROOT)}`;
    const more = ['jest@30', '@nestjs/testing@11', 'esbuild', 'openid-client', 'jose@5'];
    const host = await buildHost(join(scratch, 'cjs'), { source, type: 'commonjs', nest: 11, typeorm: '0.3', more });
    await runMainJob(host, { afterwards: (env) => run(host, 'npx', ['jest', 'host.spec.cjs'], env) });
    await runBundle(host, await bundleWithEsbuild(host, 'cjs'), join(scratch, 'cjs-bundle'));
  });

  test('from npm pack, in a Nest 12 ESM host on TypeORM 1', async (t) => {
    const host = await buildHost(join(scratch, 'esm'), {
      source: await packed(),
      type: 'module',
      nest: 12,
      typeorm: '1',
      more: BUNDLERS,
    });
    await t.test('without openid-client and jose, it runs, and names each once its feature is on', () =>
      runMainJob(host, { oauth: false, afterwards: (env) => assertNamesMissingPeers(host, env) }),
    );
    await run(host, NPM[0], [...NPM.slice(1), '--prefer-offline', 'openid-client', 'jose']);
    await runMainJob(host);
    await run(host, 'npx', ['gatehouse', 'version-check']);
    await t.test('bundled by esbuild', async () =>
      runBundle(host, await bundleWithEsbuild(host, 'esm'), join(scratch, 'esbuild')),
    );
    await t.test('bundled by nest build', async () =>
      runBundle(host, await bundleWithNest(host), join(scratch, 'rspack')),
    );
  });

  test('with pnpm and passkeys, and bundled from its links', async () => {
    const install = ['npx', '--yes', 'pnpm@10', 'add', '--reporter=silent'];
    const more = ['esbuild', 'reflect-metadata', 'rxjs', '@simplewebauthn/server@~14.0.2', 'openid-client', 'jose'];
    const host = await buildHost(join(scratch, 'pnpm'), {
      source: await packed(),
      type: 'module',
      nest: 12,
      typeorm: '1',
      more,
      install,
    });
    await runMainJob(host, { passkeys: true });
    await run(host, 'npx', ['gatehouse', 'version-check']);
    await runBundle(host, await bundleWithEsbuild(host, 'esm'), join(scratch, 'pnpm-bundle'), { passkeys: true });
  });

  for (const folder of readdirSync(join(ROOT, 'src/features'))) {
    if (!NOT_REMOVABLE.includes(folder)) test(`the source builds without ${folder}`, () => buildWithout(folder));
  }

  // Packing deletes dist and builds it anew, which must not happen under the example.
  test("the README's curl lines work against the example app", () => packed().then(followReadme));
});
