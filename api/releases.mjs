// The released builds that this checkout must stay compatible with.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Each release's commit, oldest first. */
export const RELEASES = {
  '0.1.0': '99a7ae230fb6d493724729566c4522654da994bd',
};

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

const run = (cwd, command, args, input) => execFileSync(command, args, { cwd, input, maxBuffer: Infinity });

/** A built package, reached as a host reaches it: through `exports` and `bin`. */
export function openBuild(folder) {
  const manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const require = createRequire(join(folder, 'package.json'));
  const entries = Object.keys(manifest.exports).map((entry) => posix.join(manifest.name, entry));
  return { folder, manifest, entries, load: (entry = manifest.name) => require(entry) };
}

/** The dependencies of a release that this checkout has dropped, or has moved out of the release's range. */
function dependenciesWeLack({ dependencies }) {
  const wanted = Object.entries(dependencies);
  const selector = wanted.map(([name, range]) => `:root > [name="${name}"]:semver(${range})`).join(', ');
  const installed = JSON.parse(run(ROOT, 'npm', ['query', selector])).map(({ name }) => name);
  return wanted.filter(([name]) => !installed.includes(name));
}

/** Builds a commit once. It is kept inside the checkout, where it finds our node_modules as it would find a host's. */
export function buildRelease(commit) {
  if (spawnSync('git', ['cat-file', '-e', `${commit}^{commit}`], { cwd: ROOT }).status !== 0) {
    throw new Error(`The released commit ${commit} is not in this clone. In a shallow one, run: git fetch --unshallow`);
  }
  const lacking = dependenciesWeLack(JSON.parse(run(ROOT, 'git', ['show', `${commit}:package.json`])));
  const folder = join(ROOT, 'build', 'releases', commit);
  const needed = [folder, ...lacking.map(([name]) => join(folder, 'node_modules', name))];
  if (needed.every(existsSync)) return openBuild(folder);

  const unfinished = `${folder}.unfinished`;
  for (const old of [folder, unfinished]) rmSync(old, { recursive: true, force: true });
  mkdirSync(unfinished, { recursive: true });
  // Before its package.json is there, or npm would install everything in that.
  const specs = lacking.map(([name, range]) => `${name}@${range}`);
  if (specs.length > 0) run(unfinished, 'npm', ['install', '--no-save', '--prefix', '.', ...specs]);
  run(unfinished, 'tar', ['-x'], run(ROOT, 'git', ['archive', commit]));
  // It was type-checked when it was released, and newer typings are no fault of its own.
  run(unfinished, 'npm', ['run', 'build', '--', '--noCheck']);
  renameSync(unfinished, folder);
  return openBuild(folder);
}
