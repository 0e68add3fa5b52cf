// Times `gatehouse import` on a generated PHPAuth site, then a `--sync` after one password in 100 has changed,
// and measures their peak memory. Run `npm run build` first.
//   node bench/import.mjs USERS [SOURCE_ENGINE] [TARGET_ENGINE]
// It makes its own databases on the test servers (TEST_POSTGRES_URL, TEST_MYSQL_URL), and drops them afterwards.
import { createHash, randomBytes } from 'node:crypto';
import { MACHINE, timeImport } from './lib/import-run.mjs';
import { createDatabase, undo, using } from './lib/scratch-database.mjs';

const IDS = {
  postgres: 'serial PRIMARY KEY',
  mysql: 'int AUTO_INCREMENT PRIMARY KEY',
  sqlite: 'integer PRIMARY KEY AUTOINCREMENT',
};
const SITE_KEY = randomBytes(20).toString('hex');
const [LIVE, EXPIRED] = ['2096-01-15 12:00:00', '2020-01-15 12:00:00'];

const [count, from = 'mysql', to = 'postgres'] = process.argv.slice(2);
const users = Number(count);
if (!(users > 0 && users % 1000 === 0 && from in IDS && to in IDS)) {
  console.error('Usage: node bench/import.mjs USERS [SOURCE] [TARGET], in thousands; postgres, mysql or sqlite.');
  process.exit(2);
}

const sha1 = (value) => createHash('sha1').update(value).digest('hex');

/** Addresses and owners in no order, as on a real site. One user in 1000 repeats an address. */
function tables() {
  const time = from === 'postgres' ? 'timestamp' : 'datetime';
  const id = `id ${IDS[from]}`;
  const owner = (n) => 1 + ((n * 7919) % users);
  const address = (n) => `${sha1(`address ${n % 1000 === 0 ? n / 2 - 1 : n}`).slice(0, 12)}@example.org`;
  const hash = (n) => `$2y$10$${sha1(`hash ${n}`).repeat(2).slice(0, 53)}`;
  const session = (n, token = sha1(`token ${n}`)) => [
    ...[owner(n), token, n % 2 ? LIVE : EXPIRED],
    ...['198.51.100.7', 'Mozilla/5.0', sha1(token + SITE_KEY)],
  ];
  return {
    users: [
      `${id}, email varchar(100), password varchar(255), isactive smallint, dt ${time}, name varchar(80), role varchar(20)`,
      users,
      (n) => [address(n), hash(n), 1, EXPIRED, `User ${n}`, 'member'],
    ],
    sessions: [
      `${id}, uid int, hash char(40), expiredate ${time}, ip varchar(39), agent varchar(200), cookie_crc char(40)`,
      users / 2,
      session,
    ],
    requests: [
      `${id}, uid int, token char(20), expire ${time}, type varchar(20)`,
      users / 100,
      (n) => [owner(n), sha1(`key ${n}`).slice(0, 20), LIVE, 'reset'],
    ],
    attempts: [`${id}, ip char(39), expiredate ${time}`, users / 100, (n) => [`192.0.2.${n % 256}`, LIVE]],
  };
}

async function generate(source) {
  await source.query('CREATE TABLE phpauth_config (setting varchar(100), value varchar(100))');
  await source.query(`INSERT INTO phpauth_config VALUES ('site_key', '${SITE_KEY}')`);
  for (const [name, [columns, rows, rowOf]] of Object.entries(tables())) {
    await source.query(`CREATE TABLE phpauth_${name} (${columns})`);
    for (let first = 1; first <= rows; first += 5000) {
      const ids = Array.from({ length: Math.min(5000, rows - first + 1) }, (_, offset) => first + offset);
      await source.query(`INSERT INTO phpauth_${name} VALUES ${ids.map((n) => `(${n},'${rowOf(n).join("','")}')`)}`);
    }
  }
  // Of PHPAuth's schemas, only MySQL's has this index.
  if (from === 'mysql') await source.query('CREATE INDEX email ON phpauth_users (email)');
  if (from === 'postgres') await source.query('ANALYZE');
}

const measure = (source, target, ...flags) =>
  timeImport(target, users - users / 1000, ['--from', source, '--timezone', 'Europe/Paris', ...flags]);

try {
  const [source, target] = [await createDatabase(from), await createDatabase(to)];
  await using(source, generate);
  const first = await measure(source, target);
  await using(source, (site) => site.query("UPDATE phpauth_users SET password = 'changed' WHERE id % 100 = 1"));
  console.log(JSON.stringify({ from, to, machine: MACHINE, ...first, sync: await measure(source, target, '--sync') }));
} finally {
  for (const step of undo) await step();
}
