import { describe, expect, it } from 'vitest';
import { EMAIL, PASSWORD } from '../support/app';
import { ENGINE, createDatabase, withDataSource } from '../support/database';
import { BASICS, fromValues, loadFrom, problemsOf, startOn } from '../tools/phpauth/settings/support';

const literal = (value) => (value === null ? 'NULL' : `'${value.replaceAll("'", "''")}'`);
const quoted = (name) => (ENGINE === 'mysql' ? `\`${name}\`` : `"${name}"`);

/** A database with tables of text, each given as its columns and then its rows. */
async function databaseWith(tables, first = []) {
  const database = await createDatabase();
  await withDataSource(database.options, async (source) => {
    for (const statement of first) await source.query(statement);
    for (const [table, [columns, ...rows]] of Object.entries(tables)) {
      await source.query(`CREATE TABLE ${table} (${columns.map((column) => `${column} varchar(200)`)})`);
      await source.query(`INSERT INTO ${table} VALUES ${rows.map((row) => `(${row.map(literal)})`)}`);
    }
  });
  const load = (settings, options = {}, typeorm = {}) =>
    withDataSource({ ...database.options, ...typeorm }, (source) => loadFrom(settings, options, source));
  return { ...database, load };
}

const config = (values = {}) => [['setting', 'value'], ...Object.entries({ ...BASICS, ...values })];
const sql = (table?) => ({ source: 'sql', table });

describe('settings in SQL', () => {
  it('give an app its options, bans and texts, and are not needed after start-up', async () => {
    const tables = {
      phpauth_config: config({
        cookie_name: 'authID',
        cookie_domain: null,
        cookie_secure: null,
        table_emails_banned: 'Banned',
        translation_source: 'sql',
        table_translations: 'texts',
      }),
      Banned: [['domain'], [' Junk.Example '], [null]],
      texts: [
        ['id', 'translation_key', 'translation_group', 'comment', 'en_GB', 'fr_FR'],
        ['1', 'email_banned', 'email', null, 'Not that one.', 'Pas celle-l&agrave;.'],
        ['2', 'email_activation_subject', 'mail', 'A note', 'Join %s', null],
        ['3', 'email_activation_altbody', 'mail', null, 'Type %3$s at %1$s', ''],
      ],
    };
    const database = await databaseWith(tables);
    const site = await startOn(sql(), { email: { bannedDomains: ['own.example'] } }, { database });
    for (const table of Object.keys(tables)) await site.dataSource.query(`DROP TABLE ${table}`);

    const register = async (email, headers?) =>
      (await site.post('register', { email, password: PASSWORD }, headers)).body;
    expect((await register('ada@own.example')).message).toBe('Not that one.');
    expect((await register('ada@junk.example', { 'accept-language': 'fr' })).message).toBe('Pas celle-là.');
    await register(EMAIL);
    const [mail] = await site.mails();
    expect(mail).toMatchObject({ subject: 'Join Forum', text: `Type ${mail.key} at https://forum.example` });
    await site.post('activate', { key: mail.key });
    const cookie = (await site.post('login', { email: EMAIL, password: PASSWORD })).setCookie('authID');
    expect(cookie).not.toMatch(/; (Secure|Domain)/);
    expect(site.logs).toEqual([]);
  });

  it('are read as PHP read them through a latin1 connection, which is detected', async () => {
    const key = `${BASICS.site_key} Ã©`;
    const { load } = await databaseWith({
      phpauth_config: config({
        site_name: 'CafÃ©',
        site_key: key,
        translation_source: 'sql',
        table_translations: 'texts',
      }),
      texts: [
        ['translation_key', 'fr_FR', 'ru_RU'],
        ['logged_in', 'Connecté', 'Ð’Ñ\x81Ñ‘'],
      ],
    });
    expect((await load(sql())).warnings).toEqual([
      expect.stringMatching(/^Table phpauth_config .*settings\.charset to latin1/),
      expect.stringMatching(/^Table texts /),
    ]);
    expect(await load({ ...sql(), charset: 'latin1' })).toMatchObject({
      site: { name: 'Café', key },
      messages: { 'fr-FR': { logged_in: 'Connecté' }, 'ru-RU': { logged_in: 'Всё' } },
      warnings: [],
    });
    expect(await load({ ...sql(), charset: 'utf8mb4' })).toMatchObject({ site: { name: 'CafÃ©' }, warnings: [] });
  });

  it('come from a table of any name, and name it in errors', async () => {
    const name = "My settings; 'order'?";
    const { load } = await databaseWith({
      [quoted(name)]: config({ bcrypt_cost: 'high' }),
      other: [['setting'], ['x']],
    });
    expect((await load(sql(name), { password: { cost: 4 } })).site.name).toBe('Forum');
    expect(await problemsOf(load(sql(name)))).toEqual([
      expect.stringContaining(`bcrypt_cost = "high" in table ${name}:`),
    ]);
    expect(await problemsOf(load(sql('other')))).toEqual(['table other: has no column value']);
    for (const missing of ['phpauth_config', 'other` --', 'other" --']) {
      expect(await problemsOf(load(sql(missing)))).toEqual([`settings.table: the database has no table ${missing}`]);
    }
  });

  it.runIf(ENGINE === 'postgres')("are found in a named schema, or in the data source's", async () => {
    const { load } = await databaseWith({ 'old.phpauth_config': config() }, ['CREATE SCHEMA old']);
    expect((await load(sql('old.phpauth_config'))).site.name).toBe('Forum');
    expect((await load(sql(), {}, { schema: 'old' })).site.name).toBe('Forum');
  });

  it("keep our tables from taking the names of PHPAuth's", async () => {
    const names = {
      table_users: 'users',
      table_sessions: 'sessions',
      table_attempts: 'attempts',
      table_requests: 'keys',
    };
    const { load } = await databaseWith({ config: config(names) });
    expect((await load(sql('config'))).warnings).toEqual([]);
    const problems = await problemsOf(load(sql('config'), { tables: { prefix: '' } }));
    expect(problems.map((problem) => problem.split(' ')[0]).sort()).toEqual(Object.keys(names).sort());
  });

  it('ban domains for any source, unless the list is off or the host allows them', async () => {
    const rows = [['a.example'], ['@spam.a.example'], ['not a domain']];
    const { load } = await databaseWith({ banned: [['domain'], ...rows] });
    const settings = (more = {}) => fromValues({ table_emailBanlist: 'banned', ...more });
    expect(await load(settings())).toMatchObject({
      email: { bannedDomains: ['a.example', 'spam.a.example'] },
      warnings: [expect.stringContaining('ignored: 1, the first being "not a domain"')],
    });
    expect((await load(settings({ verify_email_use_banlist: '0' }))).email.bannedDomains).toEqual([]);
    const { email } = await load(settings(), { email: { allowedDomains: ['A.example'] } });
    expect(email.bannedDomains).toEqual(['spam.a.example']);
  });

  it('warn of a missing ban list, and refuse missing translations', async () => {
    const { load } = await databaseWith({});
    expect((await load(fromValues({ table_emails_banned: 'gone' }))).warnings).toEqual([
      'table_emails_banned = "gone" in settings.values: there is no such table, so it bans no domain.',
    ]);
    expect(await problemsOf(load(fromValues({ translation_source: 'sql', table_translations: 'gone' })))).toEqual([
      expect.stringContaining('table_translations = "gone" in settings.values: there is no such table'),
    ]);
  });
});
