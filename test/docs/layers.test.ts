import { readFileSync, readdirSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { describe, expect, it } from 'vitest';
import { FEATURES } from '../../src/features';
import { API_CONTROLLERS, PAGE_CONTROLLERS } from '../../src/wiring/catalogs';
import { PROVIDERS } from '../../src/wiring/providers';

const LAYERS = ['base', 'core', 'web', 'features'];

const files = readdirSync('src', { recursive: true })
  .filter((name) => name.endsWith('.ts'))
  .map((name) => ({ name, text: readFileSync(join('src', name), 'utf8') }));

/** What stands outside the layers, such as `features.ts` and the tools, is above them all. */
function placeOf(path) {
  const [top, folder] = path.split(sep);
  const layer = folder ? LAYERS.indexOf(top) : -1;
  return layer < 0 ? { layer: LAYERS.length, folder: 'the top' } : { layer, folder: `${top}/${folder}` };
}

const imports = files.flatMap(({ name, text }) =>
  [...text.matchAll(/(?:from |import |import\(|require\()'(\.[^']*)'/g)]
    .map(([, target]) => relative('src', join('src', dirname(name), target)))
    .filter((target) => !target.startsWith('..'))
    .map((target) => ({ name, target, from: placeOf(name.replace(/\.ts$/, '')), to: placeOf(target) })),
);

describe('imports', () => {
  it('run down the layers, so that nothing below the features imports one', () => {
    expect(imports.length).toBeGreaterThan(1000);
    const upwards = imports.filter(({ from, to }) => to.layer > from.layer);
    expect(upwards.map(({ name, target }) => `${name} -> ${target}`)).toEqual([]);
  });

  it('make no circle of folders', () => {
    let left = imports.filter(({ from, to }) => from.folder !== to.folder);
    for (let before = 0; before !== left.length;) {
      before = left.length;
      const importing = new Set(left.map(({ from }) => from.folder));
      left = left.filter(({ to }) => importing.has(to.folder));
    }
    expect([...new Set(left.map(({ from, to }) => `${from.folder} -> ${to.folder}`))]).toEqual([]);
  });

  it('reach from a feature to those that it needs, and no others', async () => {
    const folders = new Map();
    for (const folder of readdirSync('src/features')) {
      const [feature] = Object.values(await import(`../../src/features/${folder}/${folder}.feature.ts`));
      folders.set(feature, `features/${folder}`);
    }
    expect(new Set(folders.keys())).toEqual(new Set(FEATURES));
    for (const [{ needs = [] }, folder] of folders) {
      const reached = imports.filter(({ from, to }) => from.folder === folder && to.layer === from.layer);
      const named = new Set(needs.map((needed) => folders.get(needed))).add(folder);
      expect(new Set(reached.map(({ to }) => to.folder)), folder).toEqual(named);
    }
  });
});

it('names two-factor in at most ten files outside its folder', () => {
  const outside = files.filter(({ name }) => placeOf(name).folder !== 'features/two-factor');
  // The client names every route, and can import nothing of a feature's.
  const client = join('tools', 'client');
  // These speak of other systems' second factors, and know nothing of ours.
  const foreign = ['formats', 'people', join('engine', 'losses.ts')].map((path) => join('tools', 'import', path));
  const naming = outside.filter(
    ({ name, text }) =>
      ![client, ...foreign].some((path) => name.startsWith(path)) &&
      /two.?factor|second.?factor|totp|recovery.?code/i.test(text),
  );
  expect(naming.map(({ name }) => name)).toContain('features.ts');
  expect(naming.length, naming.map(({ name }) => name).join()).toBeLessThanOrEqual(10);
});

it('gives no class more than seven collaborators', () => {
  const classes = [...PROVIDERS, ...API_CONTROLLERS, ...PAGE_CONTROLLERS].filter((each) => typeof each === 'function');
  expect(classes.length).toBeGreaterThan(80);
  expect(classes.filter(({ length }) => length > 7).map(({ name }) => name)).toEqual([]);
});

it('has every folder in the architecture page', () => {
  const page = readFileSync('docs/architecture.md', 'utf8');
  const folders = files.map(({ name }) => name.split(sep)).flatMap((parts) => (parts.length > 2 ? parts[1] : []));
  expect([...new Set(folders)].filter((folder) => !page.includes(`\`${folder}\``))).toEqual([]);
});
