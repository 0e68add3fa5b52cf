import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { expect, it } from 'vitest';
import * as entry from '../../../src/core/password';

const sourceAt = (path) => (existsSync(`${path}.ts`) ? `${path}.ts` : join(path, 'index.ts'));

/** Every package that a source file imports, itself or through other files, for values or for types. */
function packagesBehind(file, seen = new Set()) {
  if (seen.has(file)) return [];
  seen.add(file);
  return ts
    .preProcessFile(readFileSync(file, 'utf8'))
    .importedFiles.flatMap(({ fileName }) =>
      fileName.startsWith('.') ? packagesBehind(sourceAt(join(dirname(file), fileName)), seen) : [fileName],
    );
}

it('exports what is documented and nothing else', () => {
  expect(Object.keys(entry).sort()).toEqual([
    'PasswordUnavailableError',
    'PasswordValidator',
    'getHashInfo',
    'hashPassword',
    'needsRehash',
    'verifyPassword',
  ]);
});

it('needs neither Nest nor TypeORM', () => {
  const packages = packagesBehind(join(__dirname, '../../../src/core/password/index.ts'));
  const thirdParty = new Set(packages.filter((name) => !name.startsWith('node:')));
  expect([...thirdParty].sort()).toEqual(['@node-rs/argon2', 'bcrypt', 'fastest-levenshtein']);
});
