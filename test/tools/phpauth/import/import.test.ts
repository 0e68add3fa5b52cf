import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { SessionService } from '../../../../src';
import { Batch } from '../../../../src/tools/import/engine/batch';
import { MINUTE, NEW_PASSWORD, startApp } from '../../../support/app';
import { createDatabase, scratchFolder } from '../../../support/database';
import { gatehouse, importing } from '../../cli/gatehouse';
import { asIni, folderWith } from '../settings/support';
import { asBrowser, describeImport, describeSource } from './engine-suite';
import { HASH, SITE_KEY, attempt, phpauthSite, range, request, session, tokenOf, user } from './phpauth-site';

describeImport('sqlite', 'sqlite');
describeImport('sqlite', 'same');
describeSource('sqlite');

async function moved(rows, ...flags) {
  const [source, target] = [await phpauthSite('sqlite', rows), await createDatabase('sqlite')];
  const result = await importing(source, target, ...flags);
  const column = async (table, name) =>
    (await target.query(`SELECT ${name} AS value FROM auth_${table} ORDER BY rowid`)).map(({ value }) => value);
  return { ...result, source, target, column };
}

const oneLogin = { users: [user(1)], sessions: [session(1, 1)] };
const inUtc = (milliseconds) => new Date(Date.now() + milliseconds).toISOString().slice(0, 19).replace('T', ' ');

describe('times', () => {
  it('takes --timezone over site_timezone for expiry, and neither for the date of registration', async () => {
    const { column, warnings } = await moved(oneLogin, '--timezone', ' asia/tokyo');
    expect(await column('sessions', 'expires_at')).toEqual([Date.parse('2096-01-15T03:00:00Z')]);
    expect(await column('users', 'created_at')).toEqual([Date.parse('2021-07-01T10:00:00Z')]);
    expect(warnings).toEqual([]);
  });

  it('warns that site_timezone is a guess on 1.7, but not on 1.1', async () => {
    expect((await moved(oneLogin)).warnings).toEqual([expect.stringMatching(/Europe\/Paris.*--timezone/)]);
    const old = await moved({ ...oneLogin, old: true, requests: [request(1, 1, 'reset')] });
    expect(old).toMatchObject({ warnings: [], keys: { imported: 1 }, sessions: { imported: 1 } });
    expect(await old.column('keys', 'expires_at')).toEqual([Date.parse('2096-01-15T11:00:00Z')]);
  });

  it('remembers a session only if it outlasts cookie_forget, by more than a wrong zone could explain', async () => {
    const rows = {
      settings: { site_timezone: 'UTC', cookie_forget: '+2 hours' },
      users: [user(1)],
      sessions: [100, 300, 3000].map((minutes, at) => session(at + 1, 1, { expiredate: inUtc(minutes * MINUTE) })),
    };
    expect(await (await moved(rows, '--timezone', 'UTC')).column('sessions', 'remember')).toEqual([0, 1, 1]);
    expect(await (await moved(rows)).column('sessions', 'remember')).toEqual([0, 0, 1]);
  });
});

describe('rows that cannot be used', () => {
  it("leaves out the sessions of a site with the sample key, and keeps the users' keys", async () => {
    const key = 'fghuior.)/!/jdUkd8s2!7HVHG7777ghg';
    const rows = { users: [user(1)], sessions: [session(1, 1, { key })], requests: [request(1, 1, 'reset')] };
    const result = await moved({ ...rows, settings: { site_key: key } });
    expect(result).toMatchObject({ left: ['sessions 1 guessable'], keys: { imported: 1 } });
    const keyless = await moved({ ...rows, sessions: [session(1, 1, { key: '' })], settings: { site_key: null } });
    expect(keyless.left).toEqual(['sessions 1 no_site_key']);
  });

  it('gives each a reason, and goes on', async () => {
    const result = await moved({
      columns: ['notes text'],
      users: [
        user(0),
        user(1, { email: 'no address' }),
        user(2, { password: 'x'.repeat(2000) }),
        user(3, { notes: 'x'.repeat(4_100_000) }),
        user(4, { isactive: 2 }),
        user(5, { password: null, dt: '0000-00-00 00:00:00', notes: 'x'.repeat(20_000) }),
        user(6),
        user(2 ** 31),
      ],
      sessions: [
        session(1, 6),
        session(2, 5, { hash: tokenOf(1) }),
        session(3, 6, { hash: 'short' }),
        session(4, 6, { expiredate: 'soon' }),
        session(5, null),
      ],
      requests: [
        request(1, 6, 'activation'),
        request(2, 4, 'reset'),
        request(3, 6, 'invite'),
        request(4, 6, 'reset', { token: '' }),
      ],
      attempts: [attempt(1, { ip: 'nobody' }), attempt(2, { ip: '2001:DB8::1' })],
    });
    expect(result.left).toEqual([
      'attempts 1 invalid_ip',
      ...['keys 1 already_active', 'keys 2 user_inactive', 'keys 3 invalid_type', 'keys 4 invalid_token'],
      ...['sessions 2 duplicate', 'sessions 3 invalid_token', 'sessions 4 invalid_expiry', 'sessions 5 user_missing'],
      ...['users 0 invalid_id', 'users 1 invalid_email', 'users 2 invalid_hash', 'users 2147483648 invalid_id'],
      'users 3 too_large',
    ]);
    expect(await result.column('users', 'status')).toEqual(['disabled', 'active', 'active']);
    expect(await result.column('sessions', 'user_id')).toEqual([6]);
    expect(await result.column('attempts', 'subject')).toEqual(['ip:2001:db8:0:0::/64']);
    expect(result.warnings.join()).toMatch(/id counter.*no readable dt.*no password.*over 16 kB/);
  });

  it('lists them in the text report too, with no address or token', async () => {
    const source = await phpauthSite('sqlite', { ...oneLogin, users: [user(1), user(9, { email: user(1).email })] });
    const { url } = await createDatabase('sqlite');
    const { out, err } = await gatehouse(['import'], { env: { PHPAUTH_DATABASE_URL: source.url, DATABASE_URL: url } });
    expect(out).toMatch(/Left out of users \(duplicate\).*\n {2}9 \(user 1 has the address\)\n/);
    expect(out).toMatch(/^users +1 +0 +1$/m);
    expect(err).toMatch(/Importing \[#{30}\] 100% 3\/3 rows/);
    expect(out + err).not.toMatch(/example\.org|[\da-f]{40}/);
  });
});

describe('the report', () => {
  it('counts hashes by format, with those that no password can match, and suggests the commonest cost', async () => {
    const atCost = (cost) => HASH.replace('$04$', `$${cost}$`);
    const hashes = [atCost(12), atCost(12), atCost(13), atCost(31), HASH.slice(0, 50), 'a'.repeat(32), null];
    const { source, target, ...result } = await moved({
      users: hashes.map((password, at) => user(at + 1, { password })),
    });
    expect(result.hashes).toEqual({ formats: { bcrypt: 5, 'hex digest': 1 }, unmatchable: 3, suggestedCost: 12 });
    expect(result.warnings).toContainEqual(expect.stringContaining('No password can match the hash of 3 users'));
    const { out } = await gatehouse(['import', '--from', source.url, '--to', target.url]);
    expect(out).toContain('5 bcrypt, 1 hex digest. No password can match 3 of them.\nSuggested password.cost: 12.');
    expect((await moved(oneLogin)).hashes.suggestedCost).toBe(10);
  });

  it('warns when there are no users', async () => {
    expect((await moved({})).warnings).toContainEqual(expect.stringContaining('phpauth_users holds no users'));
  });
});

describe('a target that is in use', () => {
  it('reports clashes, merges nothing, and imports the user once the clash is gone', async () => {
    const site = await startApp();
    await site.createUser({ email: 'user1@example.org' });
    await site.createUser({ email: 'user3@example.org' });
    const sessions = [session(1, 1), session(3, 3)];
    const source = await phpauthSite('sqlite', { users: [user(1), user(3), user(4)], sessions });
    const result = await importing(source, site.database);
    expect(result).toMatchObject({ code: 3, users: { imported: 1 }, sessions: { imported: 0 } });
    expect(result.left.slice(2)).toEqual(['users 1 id_taken', 'users 3 email_taken 2']);

    await site.accounts.forceDelete(2);
    await importing(source, site.database);
    expect([await asBrowser(site, tokenOf(1)), await asBrowser(site, tokenOf(3))]).toEqual([undefined, 3]);
  });

  it("never gives a second site's session to the first site's user", async () => {
    const { target } = await moved({ users: [user(1)] });
    const stranger = user(1, { email: 'stranger@example.org', dt: '2019-01-01 00:00:00' });
    const other = await phpauthSite('sqlite', { users: [stranger], sessions: [session(1, 1)] });
    expect(await importing(other, target)).toMatchObject({
      code: 3,
      left: ['sessions 1 user_missing', 'users 1 id_taken'],
    });
  });

  it('adds what PHPAuth has made since, except to accounts that have been used here', async () => {
    const { source, target } = await moved({ users: range(3).map((id) => user(id)) });
    const site = await startApp({}, { database: target });
    await site.get(SessionService).logoutAll(2);
    await site.accounts.setPassword(3, NEW_PASSWORD);
    await target.query('DELETE FROM auth_audit WHERE user_id = 3');
    await source.add({ users: [user(4)], sessions: range(4).map((id) => session(id, id)) });
    expect((await importing(source, target)).left).toEqual(['sessions 2 user_in_use', 'sessions 3 user_in_use']);
    expect(await Promise.all(range(4).map((id) => asBrowser(site, tokenOf(id))))).toEqual([1, undefined, undefined, 4]);
  });

  it('does not bring a deleted user back as their twin', async () => {
    const { source, target } = await moved({ users: [user(1), user(2, { email: 'User1@example.org' })] });
    await target.query('DELETE FROM auth_users');
    await source.query('UPDATE phpauth_users SET email = CASE id WHEN 1 THEN upper(email) ELSE lower(email) END');
    expect((await importing(source, target)).left).toEqual(['users 1 deleted', 'users 2 duplicate 1']);
  });

  it('finishes a run that broke off, with each user and their sessions whole', async () => {
    const users = range(200).map((id) => user(id));
    // In the opposite order to their users, and enough on one user to end a batch early.
    const sessions = range(2300).map((id) => session(id, Math.max(1, 201 - id)));
    const [source, target] = [await phpauthSite('sqlite', { users, sessions }), await createDatabase('sqlite')];
    const add = Batch.prototype.add;
    const spy = vi.spyOn(Batch.prototype, 'add').mockImplementation(function (table, items) {
      const isLast = table === 'sessions' && items.some(({ row }) => row.user_id === 200);
      return isLast ? Promise.reject(new Error('the power went')) : add.call(this, table, items);
    });
    onTestFinished(() => spy.mockRestore());
    expect(await importing(source, target)).toMatchObject({ code: 1, err: expect.stringContaining('the power went') });
    spy.mockRestore();

    const site = await startApp({ audit: { enabled: false } }, { database: target });
    const arrived = (await site.rows('users')).length;
    expect(arrived).toBeGreaterThan(1);
    expect(arrived).toBeLessThan(200);
    expect(await site.get(SessionService).logoutAll(1)).toBe(2101);
    expect((await site.createUser()).id).toBe(201);
    expect((await importing(source, target)).users).toEqual({ imported: 200 - arrived, existing: arrived, skipped: 0 });
    expect((await site.rows('sessions')).map((row) => row.user_id).sort((a, b) => a - b)).toEqual(range(200).slice(1));
  });
});

describe('finding the tables', () => {
  it('follows --config-table and the table settings, and the names given for ours', async () => {
    const source = await phpauthSite('sqlite', { ...oneLogin, settings: { table_users: '`members`' } });
    await source.query('ALTER TABLE phpauth_config RENAME TO site_settings');
    await source.query('ALTER TABLE phpauth_users RENAME TO members');
    await source.query('DROP TABLE phpauth_attempts');
    const result = await importing(source, source, '--config-table', 'site_settings', '--table-prefix', 'gh_');
    expect(result.warnings).toContain('The source has no table phpauth_attempts, so no attempts are imported.');
    expect(await source.query('SELECT user_id FROM gh_sessions')).toEqual([{ user_id: 1 }]);
  });

  it('reads the settings from an INI file', async () => {
    const source = await phpauthSite('sqlite', oneLogin);
    await source.query('DROP TABLE phpauth_config');
    const path = join(scratchFolder(), 'phpauth.ini');
    writeFileSync(path, `\uFEFF[site]\r\nsite_key = "${SITE_KEY}"\r\nsite_timezone = Asia/Tokyo\r\n`);
    const result = await importing(source, source, '--config-file', path);
    expect(result).toMatchObject({ timezone: 'Asia/Tokyo', sessions: { imported: 1 } });
  });

  it('checks sessions against the bytes of a site_key in an older character set', async () => {
    const key = Buffer.from('eaebfef798'.repeat(8), 'hex');
    const source = await phpauthSite('sqlite', { users: [user(1)], sessions: [session(1, 1, { key })] });
    const path = join(scratchFolder(), 'phpauth.ini');
    writeFileSync(path, `site_key = "${key.toString('latin1')}"`, 'latin1');
    const result = await importing(source, source, '--config-file', path, '--charset', 'cp1251', '--timezone', 'UTC');
    expect(result).toMatchObject({ sessions: { imported: 1 }, warnings: [] });
  });

  it.each(['object', 'ini', 'a table in the source', 'a table in the target'])(
    "takes the app's settings from --options: %s",
    async (kind) => {
      const rows = { columns: ['name text'], users: [user(1, { name: 'JosÃ©' })], sessions: [session(1, 1)] };
      const [source, target] = [await phpauthSite('sqlite', rows), await createDatabase('sqlite')];
      await source.query('ALTER TABLE phpauth_users RENAME TO members');
      await source.query('CREATE TABLE phpauth_users (id, email, password, isactive)');
      const values = { table_users: 'members', site_key: SITE_KEY };
      const home = kind.endsWith('source') ? source : target;
      await home.query('CREATE TABLE own (setting, value)');
      await home.query(`INSERT INTO own VALUES ('table_users', 'members'), ('site_key', '${SITE_KEY}')`);
      const path = join(folderWith({ 'auth.ini': asIni(values) }), 'auth.ini');
      const settings = { object: { source: kind, values }, ini: { source: kind, path } }[kind] ?? {
        source: 'sql',
        table: 'own',
      };
      const options = join(
        folderWith({ 'o.json': JSON.stringify({ settings: { ...settings, charset: 'latin1' } }) }),
        'o.json',
      );

      const byFlag = await importing(source, target, '--options', options, '--config-table', 'phpauth_config');
      expect(byFlag.users.imported).toBe(0);
      await source.query("UPDATE phpauth_config SET value = 'another key' WHERE setting = 'site_key'");
      expect((await importing(source, target, '--options', options)).sessions.imported).toBe(1);
      expect(await target.query('SELECT metadata FROM auth_users')).toEqual([{ metadata: '{"name":"José"}' }]);
    },
  );

  it.each([[[]], [['--dry-run']]])("refuses to give our tables the names of PHPAuth's %j", async (flags) => {
    const source = await phpauthSite('sqlite', { ...oneLogin, old: true });
    const before = readFileSync(source.options.database);
    const result = await importing(source, source, '--table-prefix', '', ...flags);
    expect(result).toMatchObject({ code: 1, err: expect.stringContaining('did not make: users, sessions, attempts') });
    expect(readFileSync(source.options.database).equals(before)).toBe(true);
  });

  it.each([
    [['--dry-run'], 0, /100%/],
    [['--profile', 'role,password'], 1, /password, which is not an extra column of phpauth_users \(role\)/],
    [['--config-table', 'nothing'], 1, /no table nothing.*--config-table/],
    [['--config-table', 'phpauth_users'], 1, /has no column setting/],
    [['--config-file', 'nothing.ini'], 2, /no such file/],
    [['--timezone', 'Mars/Olympus'], 2, /not a time zone/],
    [['--charset', 'russian'], 2, /not a character set/],
    [['--sync', '--max-deletions', 'all'], 2, /whole number/],
    [['--schema', 'auth'], 2, /only for PostgreSQL/],
    [['--from', 'sqlite:nothing/here.sqlite'], 1, /there is no file/],
  ])('creates nothing with %j', async (flags, code, message) => {
    const source = await phpauthSite('sqlite', { ...oneLogin, columns: ['role text'] });
    const folder = join(scratchFolder(), 'new');
    const result = await importing(source, { url: `sqlite:${folder}/app.sqlite` }, ...flags);
    expect(result).toMatchObject({ code, err: expect.stringMatching(message) });
    expect([existsSync(folder), existsSync('nothing')]).toEqual([false, false]);
  });

  it('changes no byte of an existing target in a dry run', async () => {
    const { source, target } = await moved(oneLogin);
    await source.add({ users: [user(2)] });
    const before = readFileSync(target.options.database);
    expect((await importing(source, target, '--dry-run')).users).toEqual({ imported: 1, existing: 1, skipped: 0 });
    expect(readFileSync(target.options.database).equals(before)).toBe(true);
  });
});
