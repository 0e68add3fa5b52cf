// Times the admin's searches, overview and audit trail on a large site. Run `npm run build` first.
//   node bench/admin.mjs [ENGINE] [USERS]
import { createDatabase, require, undo, using } from './lib/scratch-database.mjs';

require('reflect-metadata');
const { NestFactory } = require('@nestjs/core');
const { TypeOrmModule } = require('@nestjs/typeorm');
const { dataSourceOptionsOf } = require('./dist/base/options/database-url.js');
const { AdminService, AuditService, AuthModule } = require('./dist/index.js');

const [engine = 'postgres', count = '1000000'] = process.argv.slice(2);
const DAY = 86_400_000;

const start = (url, more) =>
  NestFactory.createApplicationContext(
    {
      module: class Site {},
      imports: [
        TypeOrmModule.forRoot({ ...dataSourceOptionsOf(url), autoLoadEntities: true }),
        AuthModule.forRoot({
          site: { name: 'Shop', url: 'https://shop.example', email: 'no-reply@shop.example', key: 'k'.repeat(32) },
          mail: { suppress: true },
          roles: { admin: [], member: [] },
          usernames: true,
          background: false,
          ...more,
        }),
      ],
    },
    { logger: ['error'] },
  );

/** Every address starts alike, and nearly everybody has one role and one status: the worst case for a filter. */
async function fill(db) {
  const digit = `(${Array.from({ length: 10 }, (_, n) => `SELECT ${n} AS d`).join(' UNION ALL ')})`;
  const places = Array.from({ length: Math.ceil(Math.log10(count)) }, (_, place) => place);
  const number = places.map((place) => `t${place}.d * ${10 ** place}`).join(' + ');
  const numbers = `(SELECT ${number} AS n FROM ${places.map((place) => `${digit} t${place}`).join(', ')}) numbers`;
  const joined = (...parts) => (engine === 'sqlite' ? parts.join(' || ') : `CONCAT(${parts})`);
  const time = (n, days) =>
    `${Date.now() - days * DAY} + ${n} * ${Math.floor((days * DAY) / count)}${engine === 'postgres' ? '::bigint' : ''}`;
  await db.query(
    'INSERT INTO auth_users (email, status, two_factor_enabled, profile, metadata, created_at) ' +
      `SELECT ${joined("'user'", 'n', "'@example.org'")}, CASE WHEN n % 100000 = 7 THEN 'disabled' ELSE 'active' END, ` +
      `FALSE, '{}', '{}', ${time('n', 900)} FROM ${numbers} WHERE n < ${count} ORDER BY n`,
  );
  const name = joined("'name'", 'id');
  await db.query(`INSERT INTO auth_usernames (name_key, name, user_id) SELECT ${name}, ${name}, id FROM auth_users`);
  await db.query(
    "INSERT INTO auth_user_roles SELECT id, CASE WHEN id % 100000 = 9 THEN 'admin' ELSE 'member' END FROM auth_users",
  );
  await db.query(
    'INSERT INTO auth_audit (user_id, event, details, created_at) SELECT id, ' +
      `CASE WHEN id < 9 THEN 'role.granted' WHEN id % 9 = 0 THEN 'login.failed' ELSE 'login.succeeded' END, '{}', ${time('id', 90)} FROM auth_users ORDER BY id`,
  );
}

async function timed(label, work, runs = 5) {
  const times = [];
  let result;
  while (times.length < runs) {
    const began = performance.now();
    result = await work();
    times.push(performance.now() - began);
  }
  const median = times.sort((a, b) => a - b)[runs >> 1];
  console.log(`${median.toFixed(1).padStart(9)} ms  ${label}${result?.items ? `: ${result.items.length} found` : ''}`);
  return result;
}

try {
  const url = await createDatabase(engine);
  await (await start(url)).close();
  await using(url, fill);
  const app = await timed('the first start with admin on', () => start(url, { admin: true }), 1);
  // Both servers would do this by themselves soon. SQLite never does.
  const analyse = {
    postgres: 'VACUUM ANALYZE',
    mysql: 'ANALYZE TABLE auth_users, auth_usernames, auth_user_roles, auth_audit',
  };
  if (analyse[engine]) await using(url, (db) => db.query(analyse[engine]));
  const [admin, audit] = [app.get(AdminService), app.get(AuditService)];
  for (const search of [undefined, 'user', 'user99999', 'name', 'name99999', 'nobody', '77777']) {
    for (const status of [undefined, 'active', 'disabled', 'pending']) {
      for (const role of [undefined, 'admin', 'member']) {
        const query = { search, status, role };
        const { next } = await timed(JSON.stringify(query), () => admin.findUsers(query));
        const late =
          typeof next === 'string'
            ? Buffer.from(next, 'base64url')
                .toString()
                .replace(/(user|name).*/, (_, start) => `${start}98`)
            : undefined;
        const after = late ? Buffer.from(late).toString('base64url') : count - 100;
        if (next !== null)
          await timed(`${JSON.stringify(query)}, a late page`, () => admin.findUsers({ ...query, after }));
      }
    }
  }
  await timed('the overview', () => admin.overview());
  const [since, before] = [new Date(Date.now() - 80 * DAY), new Date(Date.now() - 79 * DAY)];
  for (const query of [
    {},
    { userId: 5 },
    { event: 'role.granted' },
    { since, before },
    { event: 'login.failed', since, before },
  ])
    await timed(`the audit trail by ${Object.keys(query).join(', ') || 'nothing'}`, () => audit.list(query));
  await app.close();
} finally {
  for (const step of undo) await step();
}
