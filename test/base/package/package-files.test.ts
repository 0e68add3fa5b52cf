import { mkdirSync, readFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import * as files from '../../../src/base/package/package-files';
import { startApp } from '../../support/app';
import { scratchFolder } from '../../support/database';
import { gatehouse } from '../../tools/cli/gatehouse';

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .map((name) => `${folder}/${name}`)
    .filter((path) => statSync(path).isFile());

it('lists every file and dependency that a bundle leaves out', () => {
  expect(files.RUNTIME_FILES.toSorted()).toEqual([...filesIn('i18n'), ...filesIn('assets')].sort());
  const code = [...filesIn('src'), ...filesIn('assets/workers')].map((path) => readFileSync(path, 'utf8')).join();
  const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  const loadedLate = Object.keys(dependencies).filter((name) =>
    new RegExp(`(loadLazily|require)\\('${name}['/]`).test(code),
  );
  expect(files.RUNTIME_PACKAGES).toEqual(loadedLate);
});

it('copy-files leaves a folder that is not its own alone, and needs one that exists', async () => {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'gatehouse'));
  writeFileSync(join(folder, 'gatehouse/notes.js'), '');
  expect((await gatehouse(['copy-files', folder])).code).toBe(3);
  expect(readdirSync(join(folder, 'gatehouse'))).toEqual(['notes.js']);
  expect((await gatehouse(['copy-files', join(folder, 'absent')])).code).toBe(2);
});

it('start-up names the mail packages that are missing, and needs them only for a transport of our own', async () => {
  const installedFile = vi.spyOn(files, 'installedFile').mockReturnValue(undefined);
  onTestFinished(() => installedFile.mockRestore());
  await expect(startApp({ mail: { transport: 'sendmail' } })).rejects.toThrow(
    'install @nestjs-modules/mailer nodemailer',
  );
  await expect(startApp({ mail: { transport: 'console' } })).resolves.toBeDefined();
});
