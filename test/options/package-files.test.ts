import { mkdirSync, readFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { RUNTIME_FILES, RUNTIME_PACKAGES } from '../../src/options/package-files';
import { gatehouse } from '../cli/gatehouse';
import { scratchFolder } from '../support/database';

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .map((name) => `${folder}/${name}`)
    .filter((path) => statSync(path).isFile());

it('lists every file and dependency that a bundle leaves out', () => {
  expect(RUNTIME_FILES.toSorted()).toEqual([...filesIn('i18n'), ...filesIn('assets')].sort());
  const code = [...filesIn('src'), ...filesIn('assets/workers')].map((path) => readFileSync(path, 'utf8')).join();
  const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  const loadedLate = Object.keys(dependencies).filter((name) =>
    new RegExp(`(loadLazily|require)\\('${name}['/]`).test(code),
  );
  expect(RUNTIME_PACKAGES).toEqual(loadedLate);
});

it('copy-files leaves a folder that is not its own alone, and needs one that exists', async () => {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'gatehouse'));
  writeFileSync(join(folder, 'gatehouse/notes.js'), '');
  expect((await gatehouse(['copy-files', folder])).code).toBe(3);
  expect(readdirSync(join(folder, 'gatehouse'))).toEqual(['notes.js']);
  expect((await gatehouse(['copy-files', join(folder, 'absent')])).code).toBe(2);
});
