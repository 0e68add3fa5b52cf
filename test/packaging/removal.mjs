import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, run } from './host.mjs';

/** Deletes a feature's folder, and its lines in features.ts and index.ts, from a copy of the source. Then builds it. */
export async function buildWithout(folder) {
  // Inside the checkout, where it finds our node_modules.
  const copy = join(ROOT, 'build', `without-${folder}`);
  rmSync(copy, { recursive: true, force: true });
  for (const name of ['src', 'package.json', 'tsconfig.json', 'tsconfig.build.json']) {
    cpSync(join(ROOT, name), join(copy, name), { recursive: true });
  }
  rmSync(join(copy, 'src/features', folder), { recursive: true });
  const name = folder.replace(/-(.)/g, (_, letter) => letter.toUpperCase());
  const itsLines = new RegExp(`^(.*'\\./features/${folder}[/'].*|  ${name},)\n`, 'gm');
  for (const file of ['features.ts', 'index.ts'].map((file) => join(copy, 'src', file))) {
    writeFileSync(file, readFileSync(file, 'utf8').replace(itsLines, ''));
  }
  await run(copy, process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc'), '-p', 'tsconfig.build.json']);
  await run(copy, process.execPath, ['dist/index.js']);
  rmSync(copy, { recursive: true });
}
