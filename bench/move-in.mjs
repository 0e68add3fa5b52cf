// Times `gatehouse import` on a generated file of a tenth of the users and then of all, each followed by a `--sync` after
// one password in 100 has changed, and measures their peak memory. Run `npm run build` first.
//   node bench/move-in.mjs USERS [csv|jsonl] [TARGET_ENGINE]
import { createHash } from 'node:crypto';
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { MACHINE, timeImport } from './lib/import-run.mjs';
import { createDatabase, undo } from './lib/scratch-database.mjs';

const [count, format = 'csv', to = 'postgres'] = process.argv.slice(2);
if (!(count > 0 && count % 10_000 === 0 && ['csv', 'jsonl'].includes(format))) {
  console.error('Usage: node bench/move-in.mjs USERS [csv|jsonl] [postgres|mysql|sqlite], in ten thousands.');
  process.exit(2);
}

const sha1 = (value) => createHash('sha1').update(value).digest('hex');

/** Ids, addresses and names in no order. One user in 1000 repeats an address, and one in 10 has a role. */
const userOf = (n, isLater) => ({
  id: sha1(`id ${n}`).replace(/(.{8})(.{4})(.{4})(.{4})(.{12}).*/, '$1-$2-$3-$4-$5'),
  email: `${sha1(`address ${n % 1000 === 0 ? n - 1 : n}`).slice(0, 12)}@example.org`,
  password_hash: `$2b$10$${sha1(`hash ${n} ${isLater && n % 100 === 1}`)
    .repeat(2)
    .slice(0, 53)}`,
  created_at: '2020-01-15 12:00:00',
  verified: true,
  role: n % 10 === 0 ? 'editor' : '',
  username: sha1(`name ${n}`).slice(0, 12),
  name: `User ${n}`,
});

function generate(file, users, isLater) {
  const lineOf = (user) => `${format === 'csv' ? Object.values(user) : JSON.stringify(user)}\n`;
  writeFileSync(file, format === 'csv' ? `${Object.keys(userOf(1))}\n` : '');
  for (let first = 1; first <= users; first += 1000)
    appendFileSync(file, Array.from({ length: 1000 }, (_, offset) => lineOf(userOf(first + offset, isLater))).join(''));
}

const folder = mkdtempSync(join(tmpdir(), 'gatehouse-bench-'));
try {
  const [file, runs] = [join(folder, 'users'), []];
  for (const users of [count / 10, Number(count)]) {
    const target = await createDatabase(to);
    const run = (...flags) =>
      timeImport(target, users - users / 1000, ['--format', format, '--from', file, '--profile', 'name', ...flags]);
    generate(file, users, false);
    const first = await run();
    generate(file, users, true);
    runs.push({ ...first, sync: await run('--sync') });
  }
  const timesAsLong = Number((runs[1].seconds / runs[0].seconds).toFixed(1));
  console.log(JSON.stringify({ format, to, machine: MACHINE, timesAsLong, runs }));
} finally {
  rmSync(folder, { recursive: true });
  for (const step of undo) await step();
}
