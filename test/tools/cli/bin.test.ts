import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import ts from 'typescript';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { createDatabase, scratchFolder } from '../../support/database';
import { phpauthSite, range, session, user } from '../phpauth/import/phpauth-site';
import { importing } from './gatehouse';

let root, bin;

// A build of its own, since dist/ may be stale or missing.
beforeAll(() => {
  root = mkdtempSync(join(tmpdir(), 'gatehouse-bin-'));
  const { compilerOptions } = JSON.parse(readFileSync('tsconfig.json', 'utf8'));
  for (const name of ['node_modules', 'i18n', 'assets', 'package.json']) symlinkSync(resolve(name), join(root, name));
  for (const file of readdirSync('src', { recursive: true }).filter((name) => name.endsWith('.ts'))) {
    const built = join(root, 'dist', file.replace(/ts$/, 'js'));
    mkdirSync(dirname(built), { recursive: true });
    const source = readFileSync(join('src', file), 'utf8');
    writeFileSync(built, ts.transpileModule(source, { compilerOptions }).outputText);
  }
  bin = join(root, JSON.parse(readFileSync('package.json', 'utf8')).bin.gatehouse);
}, 180_000);
afterAll(() => rmSync(root, { recursive: true, force: true }));

function preload(code) {
  const path = join(scratchFolder(), 'preload.cjs');
  writeFileSync(path, code);
  return ['--require', path];
}

/** Node's flags for a machine that lacks the packages whose names match. */
const without = (pattern) =>
  preload(`
    const Module = require('node:module'), resolve = Module._resolveFilename;
    Module._resolveFilename = function (name, ...rest) {
      if (${pattern}.test(name)) throw Object.assign(new Error('Cannot find module ' + name), { code: 'MODULE_NOT_FOUND' });
      return resolve.call(this, name, ...rest);
    };`);

const run = (flags, argv) =>
  new Promise((resolve) =>
    execFile(process.execPath, [...flags, bin, ...argv], (error, out, err) =>
      resolve({ code: error?.code ?? 0, out, err }),
    ),
  );

it.each(['--help', 'generate-key'])('runs %s without Nest, TypeORM or a native library', async (command) => {
  expect(readFileSync(bin, 'utf8')).toMatch(/^#!\/usr\/bin\/env node\n/);
  expect(await run(without(/^(@nestjs|typeorm|bcrypt|@node-rs)/), [command])).toMatchObject({ code: 0, err: '' });
});

it('fails version-check when a library does not load', async () => {
  const { code, out } = await run(without(/^@node-rs/), ['version-check']);
  expect([code, out]).toEqual([1, expect.stringMatching(/bcrypt: ok\nargon2id: failed/)]);
});

it('names a missing driver', async () => {
  const { url } = await createDatabase('sqlite');
  const { code, err } = await run(without(/(^|node_modules.)better-sqlite3$/), ['migrate', '--database', url]);
  expect([code, err]).toEqual([1, expect.stringContaining('npm install better-sqlite3')]);
});

it('finishes an import that was killed inside a transaction', async () => {
  const ids = range(300);
  const source = await phpauthSite('sqlite', {
    users: ids.map((id) => user(id)),
    sessions: ids.map((id) => session(id, id)),
  });
  const target = await createDatabase('sqlite');
  const killer = preload(`
    const Sqlite = require(${JSON.stringify(resolve('node_modules/better-sqlite3'))}), exec = Sqlite.prototype.exec;
    let commits = 0;
    Sqlite.prototype.exec = function (sql) {
      if (sql === 'COMMIT' && ++commits === 5) process.kill(process.pid, 'SIGKILL');
      return exec.call(this, sql);
    };`);
  const child = spawn(process.execPath, [...killer, bin, 'import', '--from', source.url, '--to', target.url]);
  expect(await once(child, 'exit')).toEqual([null, 'SIGKILL']);

  const { users, sessions } = await importing(source, target);
  expect(Math.min(users.imported, users.existing)).toBeGreaterThan(0);
  expect(sessions).toEqual(users);
  const counts = 'SELECT (SELECT COUNT(*) FROM auth_users) AS users, (SELECT COUNT(*) FROM auth_sessions) AS sessions';
  expect(await target.query(counts)).toEqual([{ users: 300, sessions: 300 }]);
});
