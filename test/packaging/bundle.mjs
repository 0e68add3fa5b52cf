import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { NPM, run, runMainJob } from './host.mjs';

export const BUNDLERS = ['esbuild', '@nestjs/cli@12', '@rspack/core', 'webpack-node-externals'];

/** What Nest and TypeORM ask for only if the app uses it. */
const ABSENT = ['@nestjs/microservices', '@nestjs/websockets'];

export function bundleWithEsbuild(host, format) {
  const banner = "const require = (await import('node:module')).createRequire(import.meta.url);";
  const main = format === 'esm' ? 'main.mjs' : 'main.cjs';
  rmSync(join(host, 'out'), { recursive: true, force: true });
  run(host, 'npx', [
    ...[
      'esbuild',
      'dist/main.js',
      '--bundle',
      '--platform=node',
      '--log-level=error',
      '--minify-identifiers',
      '--keep-names',
    ],
    ...[`--format=${format}`, `--outfile=out/${main}`, ...(format === 'esm' ? [`--banner:js=${banner}`] : [])],
    ...[...ABSENT, 'pg'].map((name) => `--external:${name}`),
  ]);
  return { folder: 'out', main };
}

export function bundleWithNest(host) {
  rmSync(join(host, 'dist'), { recursive: true });
  run(host, 'npx', ['nest', 'build', '-b', 'rspack', '--bundle-dependencies']);
  return { folder: 'dist', main: 'main.js' };
}

/** Runs a bundle in its project, and then far from any of the project's packages. */
export async function runBundle(host, { folder, main }, deployed, job = {}) {
  await runMainJob(host, { ...job, main: join(folder, main) });

  cpSync(join(host, folder), deployed, { recursive: true });
  run(deployed, NPM[0], [...NPM.slice(1), '--prefix', deployed, 'pg']);
  const assertAdvises = (cause) => {
    const { status, stdout, stderr } = spawnSync(process.execPath, [main], { cwd: deployed, timeout: 60_000 });
    assert.equal(status, 1);
    assert.match(`${stdout}${stderr}`, new RegExp(`${cause}.*npx gatehouse copy-files`));
  };
  assertAdvises('no folder gatehouse');

  run(host, 'npx', ['gatehouse', 'copy-files', folder]);
  cpSync(join(host, folder, 'gatehouse'), join(deployed, 'gatehouse'), { recursive: true });
  await runMainJob('/', { ...job, main: join(deployed, main) });
  rmSync(join(deployed, 'gatehouse/i18n/th-TH.json'));
  assertAdvises('th-TH.json is missing');
}
