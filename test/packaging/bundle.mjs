import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { NPM, assertRefusesToStart, run, runMainJob } from './host.mjs';

export const BUNDLERS = ['esbuild', '@nestjs/cli@12', '@rspack/core', 'webpack-node-externals'];

/** What Nest and TypeORM ask for only if the app uses it. */
const ABSENT = ['@nestjs/microservices', '@nestjs/websockets'];

export async function bundleWithEsbuild(host, format) {
  const banner = "const require = (await import('node:module')).createRequire(import.meta.url);";
  const main = format === 'esm' ? 'main.mjs' : 'main.cjs';
  rmSync(join(host, 'out'), { recursive: true, force: true });
  await run(host, 'npx', [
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

export async function bundleWithNest(host) {
  rmSync(join(host, 'dist'), { recursive: true });
  await run(host, 'npx', ['nest', 'build', '-b', 'rspack', '--bundle-dependencies']);
  return { folder: 'dist', main: 'main.js' };
}

/** Runs a bundle in its project, and then far from any of the project's packages. */
export async function runBundle(host, { folder, main }, deployed, job = {}) {
  await runMainJob(host, { ...job, bundle: join(folder, main) });

  cpSync(join(host, folder), deployed, { recursive: true });
  await run(deployed, NPM[0], [...NPM.slice(1), '--prefix', deployed, 'pg']);
  const assertAdvises = (cause) =>
    assertRefusesToStart(deployed, main, new RegExp(`${cause}.*npx gatehouse copy-files`));
  await assertAdvises('no folder gatehouse');

  await run(host, 'npx', ['gatehouse', 'copy-files', folder]);
  cpSync(join(host, folder, 'gatehouse'), join(deployed, 'gatehouse'), { recursive: true });
  await runMainJob('/', { ...job, bundle: join(deployed, main) });
  rmSync(join(deployed, 'gatehouse/i18n/th-TH.json'));
  await assertAdvises('th-TH.json is missing');
}
