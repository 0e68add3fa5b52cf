import { createHash } from 'node:crypto';
import bcrypt from 'bcrypt';
import { PASSWORD } from '../../../support/app';
import { createDatabase, withDataSource } from '../../../support/database';

export const SITE_KEY = 'the site_key of a PHPAuth site in a test';
export const HASH = bcrypt.hashSync(PASSWORD, 4).replace('$2b$', '$2y$');
export const FUTURE = '2096-01-15 12:00:00';
export const PAST = '2020-01-15 12:00:00';

const sha1 = (text) => createHash('sha1').update(text).digest('hex');
export const tokenOf = (id) => sha1(`session ${id}`);
export const keyOf = (id) => `Key${String(id).padStart(17, 'x')}`;

export const user = (id, fields = {}) => ({
  id,
  email: `user${id}@example.org`,
  password: HASH,
  isactive: 1,
  dt: '2021-07-01 10:00:00',
  ...fields,
});

export const session = (id, uid, { hash = tokenOf(id), key = SITE_KEY, ...fields } = {}) => ({
  id,
  uid,
  hash,
  expiredate: FUTURE,
  ip: '198.51.100.7',
  agent: 'Old Browser',
  cookie_crc: sha1(Buffer.concat([Buffer.from(hash), Buffer.from(key)])),
  ...fields,
});

export const request = (id, uid, type, fields = {}) => ({ id, uid, token: keyOf(id), expire: FUTURE, type, ...fields });
export const attempt = (id, fields = {}) => ({ id, ip: '192.0.2.9', expiredate: FUTURE, ...fields });
export const range = (count) => Array.from({ length: count }, (_, index) => index + 1);

const TYPES = {
  sqlite: { id: 'integer PRIMARY KEY AUTOINCREMENT', time: 'datetime', dt: 'datetime' },
  postgres: { id: 'serial PRIMARY KEY', time: 'timestamp', dt: 'timestamp' },
  mysql: { id: 'int AUTO_INCREMENT PRIMARY KEY', time: 'datetime', dt: 'timestamp NULL' },
};

function literal(value) {
  if (value === null || value === undefined) return 'NULL';
  if (typeof value === 'object') return value.sql;
  return typeof value === 'string' ? `'${value.replaceAll("'", "''")}'` : String(value);
}

/**
 * A database with PHPAuth's tables in it. `old` gives the shape of 1.1, `columns` are the site's own in its users
 * table, and a value of the form `{ sql }` is put into the statement as it is.
 */
export async function phpauthSite(engine, { old = false, columns = [], settings = {}, dt, ...rows } = {}) {
  const database = await createDatabase(engine);
  const { id, time, ...types } = TYPES[engine];
  const prefix = old ? '' : 'phpauth_';
  const shapes = {
    config: 'setting varchar(100), value varchar(100)',
    users: [`id ${id}, email varchar(100), password text, isactive smallint, dt ${dt ?? types.dt}`, ...columns].join(),
    sessions:
      `id ${id}, uid int, hash char(40), expiredate ${time}, ip varchar(39), agent varchar(200), cookie_crc char(40)` +
      (old ? '' : ', device_id varchar(36)'),
    requests: `id ${id}, uid int, ${old ? 'rkey' : 'token'} char(20), expire ${time}, type varchar(20)`,
    attempts: `id ${id}, ip char(39), expiredate ${time}`,
  };

  const add = (tables) =>
    withDataSource(database.options, async (dataSource) => {
      for (const [table, list] of Object.entries(tables)) {
        const names = [...new Set(list.flatMap(Object.keys))];
        const values = list.map((row) => `(${names.map((name) => literal(row[name]))})`);
        const listed = names.map((name) => dataSource.driver.escape(old && name === 'token' ? 'rkey' : name));
        await dataSource.query(`INSERT INTO ${prefix}${table} (${listed}) VALUES ${values}`);
      }
    });

  await withDataSource(database.options, async (dataSource) => {
    for (const [table, shape] of Object.entries(shapes)) {
      await dataSource.query(`CREATE TABLE ${prefix}${table} (${shape})`);
    }
  });
  const all = { site_key: SITE_KEY, site_timezone: 'Europe/Paris', ...settings };
  await add({ config: Object.entries(all).map(([setting, value]) => ({ setting, value })), ...rows });
  return { ...database, add };
}
