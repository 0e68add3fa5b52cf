import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { PASSWORD } from '../support/app';
import { createDatabase } from '../support/database';
import { gatehouse, importing } from '../tools/cli/gatehouse';
import { describeImport, describeSource } from '../tools/phpauth/import/engine-suite';
import { phpauthSite, session, user } from '../tools/phpauth/import/phpauth-site';
import { describeSync } from '../tools/phpauth/sync/sync-suite';

for (const engine of ['postgres', 'mysql']) {
  describeImport(engine, engine === 'mysql' ? 'postgres' : 'mysql');
  describeImport(engine, 'same');
  describeImport(engine, 'sqlite');
  describeImport('sqlite', engine);
  describeSource(engine);
  describeSync(engine);
}

const BIG_JSON = '{"id": 9007199254740993, "text": "9007199254740993", "small": 1e2}';
const BIG_DOC = { id: '9007199254740993', text: '9007199254740993', small: 100 };

async function firstRows(source) {
  // A driver that parsed a time would use this zone.
  vi.stubEnv('TZ', 'America/Los_Angeles');
  onTestFinished(() => void vi.unstubAllEnvs());
  const target = await createDatabase('sqlite');
  const { left } = await importing(source, target);
  const [[user], [session]] = [
    await target.query('SELECT * FROM auth_users'),
    await target.query('SELECT * FROM auth_sessions'),
  ];
  return { left, user, session, metadata: JSON.parse(user.metadata) };
}

describe('PostgreSQL', () => {
  it("reads dt in the database's zone and expiry in PHP's, whatever its date style", async () => {
    const source = await phpauthSite('postgres', {
      columns: ['seen timestamptz', 'price numeric(6,2)', 'tags text[]', 'prefs jsonb', 'vip boolean', 'ratio float8'],
      users: [
        user(1, {
          seen: '2021-07-01 10:00:00+02',
          price: 1.5,
          tags: '{a,b}',
          prefs: '{"a":1}',
          vip: true,
          ratio: 'NaN',
        }),
      ],
      sessions: [session(1, 1)],
    });
    const name = new URL(source.url).pathname.slice(1);
    await source.query(`ALTER DATABASE ${name} SET timezone = 'Asia/Tokyo'`);
    await source.query(`ALTER DATABASE ${name} SET datestyle = 'German'`);
    const rows = await firstRows(source);
    expect(rows.user.created_at).toBe(Date.parse('2021-07-01T01:00:00Z'));
    expect(rows.session.expires_at).toBe(Date.parse('2096-01-15T11:00:00Z'));
    const seen = '2021-07-01T08:00:00.000Z';
    expect(rows.metadata).toEqual({ seen, price: '1.50', tags: ['a', 'b'], prefs: { a: 1 }, vip: true, ratio: 'NaN' });
  });

  it('keeps every digit in arrays and JSON', async () => {
    const source = await phpauthSite('postgres', {
      columns: ['ids bigint[]', 'sums numeric[]', 'doc jsonb', 'none bigint[]'],
      users: [
        user(1, { ids: '{{9007199254740993,7},{NULL,-1}}', sums: '{1.50,0.12345678901234567890}', doc: BIG_JSON }),
      ],
    });
    expect((await firstRows(source)).metadata).toEqual({
      ids: [
        ['9007199254740993', 7],
        [null, -1],
      ],
      sums: [1.5, '0.12345678901234567890'],
      doc: BIG_DOC,
      none: null,
    });
  });

  it('writes to the schema that --schema names', async () => {
    const source = await phpauthSite('postgres', { users: [user(1), user(2)] });
    await source.query('CREATE SCHEMA app');
    await importing(source, source, '--schema', 'app');
    await source.query('DELETE FROM phpauth_users WHERE id = 2');
    await importing(source, source, '--schema', 'app', '--sync');
    expect(await source.query("SELECT id, to_regclass('auth_users') AS stray FROM app.auth_users")).toEqual([
      { id: 1, stray: null },
    ]);
  });

  it('keeps the twin that is found first, which after an update is not the lowest id', async () => {
    const source = await phpauthSite('postgres', { users: [user(1), user(2, { email: user(1).email })] });
    await source.query('UPDATE phpauth_users SET isactive = 1 WHERE id = 1');
    expect(await source.query(`SELECT id FROM phpauth_users WHERE email = '${user(1).email}'`)).toEqual([
      { id: 2 },
      { id: 1 },
    ]);
    expect((await firstRows(source)).left).toEqual(['users 1 duplicate 2']);
  });

  it('finds a sequence that the id column does not own, in a table of another schema', async () => {
    const source = await phpauthSite('postgres', { users: [user(1)], settings: { table_users: 'Old.PHPAuth_Users' } });
    await source.query(
      'CREATE SCHEMA old; ALTER TABLE phpauth_users SET SCHEMA old; ALTER SEQUENCE old.phpauth_users_id_seq OWNED BY NONE; ' +
        "SELECT setval('old.phpauth_users_id_seq', 77)",
    );
    await importing(source, source);
    const created = await gatehouse(['user', 'create', 'ada@example.org', '--json', '--database', source.url], {
      input: PASSWORD,
    });
    expect(created.json.user.id).toBe(78);
  });

  it('needs only SELECT on the tables, and writes to the schema that the URL names', async () => {
    const source = await phpauthSite('postgres', { users: [user(1)] });
    // A role that every server has, so that the test makes none.
    await source.query('GRANT SELECT ON ALL TABLES IN SCHEMA public TO pg_monitor; CREATE SCHEMA app');
    const withSetting = (setting) => ({ url: `${source.url}?options=-c${encodeURIComponent(setting)}` });
    const { warnings } = await importing(withSetting('role=pg_monitor'), withSetting('search_path=app'));
    expect(warnings).toContainEqual(expect.stringMatching(/id counter of phpauth_users may not be read/));
    expect(await source.query('SELECT id FROM app.auth_users')).toEqual([{ id: 1 }]);
  });
});

describe('MySQL', () => {
  it('reads a TIMESTAMP as an instant, and a DATETIME expiry as the time that PHP wrote', async () => {
    const instant = { sql: 'FROM_UNIXTIME(1625133600)' };
    const source = await phpauthSite('mysql', {
      columns: ['seen timestamp NULL', 'never timestamp NULL', 'price decimal(6,2)', 'vip bit(1)'],
      users: [user(1, { dt: instant, seen: instant, price: 1.5, vip: 1 })],
      sessions: [session(1, 1)],
    });
    const rows = await firstRows(source);
    expect(rows.user.created_at).toBe(1625133600_000);
    expect(rows.session.expires_at).toBe(Date.parse('2096-01-15T11:00:00Z'));
    expect(rows.metadata).toEqual({ seen: '2021-07-01T10:00:00.000Z', never: null, price: '1.50', vip: 1 });
  });

  it("reads a DATETIME dt in the database's zone", async () => {
    const source = await phpauthSite('mysql', {
      dt: 'datetime',
      users: [user(1, { dt: { sql: 'FROM_UNIXTIME(86400)' } })],
    });
    expect((await firstRows(source)).user.created_at).toBe(86400_000);
  });

  it('keeps every digit in JSON', async () => {
    const source = await phpauthSite('mysql', { columns: ['doc json'], users: [user(1, { doc: BIG_JSON })] });
    expect((await firstRows(source)).metadata).toEqual({ doc: BIG_DOC });
  });

  it.each(['utf8mb4', 'latin1'])('undoes a latin1 connection to a %s column, or warns of it', async (charset) => {
    // Between them, the bytes of these letters include the five that Windows-1252 lacks.
    const [name, key] = ['José €ÁÍÏÐÝ', 'la clé secrète du site, en français'];
    const asPhpSends = (text) => ({ sql: `_latin1 x'${Buffer.from(text).toString('hex')}'` });
    const source = await phpauthSite('mysql', {
      settings: { site_key: asPhpSends(key) },
      columns: [`name varchar(80) CHARACTER SET ${charset}`],
      users: [user(1, { name: asPhpSends(name), email: asPhpSends('josé@example.org') }), user(2, { name: 'Zoë' })],
      sessions: [session(1, 1, { key })],
    });
    expect(await importing(source, source, '--dry-run', '--timezone', 'UTC')).toMatchObject({
      sessions: { imported: 1 },
      warnings: [expect.stringMatching(/^Table phpauth_users .*--charset to latin1/)],
    });
    const result = await importing(source, source, '--charset', 'latin1', '--timezone', 'UTC');
    expect(result).toMatchObject({ sessions: { imported: 1 }, warnings: [] });
    expect(await source.query('SELECT email, metadata FROM auth_users ORDER BY id')).toEqual([
      { email: 'josé@example.org', metadata: JSON.stringify({ name }) },
      { email: 'user2@example.org', metadata: '{"name":"Zoë"}' },
    ]);
  });

  it('keeps apart two addresses that its collation takes for one', async () => {
    const users = ['rene', 'ren&eacute;', 'rené'].map((name, at) => user(at + 1, { email: `${name}@example.org` }));
    const source = await phpauthSite('mysql', { users });
    await importing(source, source);
    const emails = await source.query('SELECT email FROM auth_users ORDER BY id');
    expect(emails).toEqual([{ email: 'rene@example.org' }, { email: 'rené@example.org' }]);
  });
});

it.each(['postgres', 'mysql'])('on %s, says that the tables are missing until they are migrated', async (engine) => {
  const flags = ['--database', (await createDatabase(engine)).url, '--json'];
  expect((await gatehouse(['cleanup', ...flags])).json.error.code).toBe('tables_missing');
  expect((await gatehouse(['migrate', ...flags])).json.migrations).not.toEqual([]);
  expect((await gatehouse(['user', 'create', 'ada@example.org', ...flags], { input: PASSWORD })).code).toBe(0);
  expect((await gatehouse(['user', 'delete', '1', ...flags])).json.deleted).toBe(true);
});
