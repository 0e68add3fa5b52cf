import { existsSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { SITE, startApp } from '../../support/app';
import { createDatabase } from '../../support/database';
import { startSmtp } from '../../support/smtp';
import { gatehouse, on, optionsFile } from './gatehouse';

const SMTP_PASSWORD = 'hunter2hunter2';

async function startMailServer() {
  const onAuth = ({ password }, _, done) =>
    password === SMTP_PASSWORD ? done(null, { user: 'shop' }) : done(new Error(`Not ${password}`));
  const smtp = await startSmtp({ onAuth, allowInsecureAuth: true, disabledCommands: ['STARTTLS'] });
  return {
    ...smtp,
    mail: (password = SMTP_PASSWORD) => ({ transport: `smtp://shop:${password}@127.0.0.1:${smtp.port}` }),
  };
}

/** `statuses` are those of options, database, migrations, site.key, start-up and smtp. */
async function doctor(site, file) {
  const { code, json, out, err } = await on(site, ['doctor', '--json', ...(file ? ['--options', file] : [])]);
  expect(out + err).not.toMatch(/hunter|32 characters or more/);
  expect([code, json.ok]).toEqual(json.checks.some(({ status }) => status === 'failed') ? [1, false] : [0, true]);
  const said = Object.fromEntries(json.checks.map(({ check, message }) => [check, message]));
  return { statuses: json.checks.map(({ status }) => status).join(' '), ...said };
}

it('prints a line for each check, and changes nothing', async () => {
  const [site, smtp] = [await startApp(), await startMailServer()];
  await site.close();
  const before = readFileSync(site.database.options.database);
  const { code, out, err } = await on(site, ['doctor', '--options', optionsFile({ mail: smtp.mail() })]);
  expect([code, err]).toEqual([0, '']);
  expect(
    out
      .trimEnd()
      .split('\n')
      .map((line) => line.split(/ +/, 2).join(' ')),
  ).toEqual(['options', 'database', 'migrations', 'site.key', 'start-up', 'smtp'].map((check) => `ok ${check}`));
  expect(readFileSync(site.database.options.database).equals(before)).toBe(true);
  expect(smtp.received).toEqual([]);
});

it('reports every fault in one run', async () => {
  const [site, smtp] = [await startApp(), await startMailServer()];
  const wrongKey = { ...SITE, key: 'some other key of 32 characters or more' };
  const options = { site: wrongKey, mail: smtp.mail('hunter3hunter3'), cookei: {}, password: { pepper: 'hunter4' } };
  expect(await doctor(site, optionsFile(options))).toMatchObject({
    statuses: 'failed ok ok failed skipped failed',
    options: expect.stringMatching(/valid: cookei: .*; password\.pepper: /),
    'site.key': expect.stringContaining('site.previousKeys'),
    smtp: expect.stringMatching(/535.*Check mail\.transport/),
  });
});

it('goes on without a database or tables, and creates neither', async () => {
  const [site, smtp] = [{ database: await createDatabase('sqlite') }, await startMailServer()];
  const file = optionsFile({ mail: smtp.mail() });
  expect((await doctor(site, file)).statuses).toBe('ok failed skipped skipped skipped ok');
  expect(existsSync(site.database.options.database)).toBe(false);
  await site.database.query('CREATE TABLE orders (id integer)');
  expect(await doctor(site, file)).toMatchObject({
    statuses: 'ok ok failed skipped skipped ok',
    migrations: expect.stringContaining('Run `gatehouse migrate`'),
  });
  expect(await site.database.query('SELECT name FROM sqlite_master')).toEqual([{ name: 'orders' }]);
  const hangsUp = await startSmtp({ onConnect: (_, done) => done(new Error('Go away')) });
  const away = { database: { url: `postgres://app:hunter5@127.0.0.1:${hangsUp.port}/app` } };
  expect((await doctor(away, file)).statuses).toBe('ok failed skipped skipped skipped ok');
  expect((await gatehouse(['doctor', '--options', file])).out).toMatch(/failed +database +Give the database's URL/);
});

it('goes on without options', async () => {
  const site = await startApp();
  expect((await doctor(site)).statuses).toBe('failed ok ok skipped skipped skipped');
  const broken = [
    optionsFile({}, 'options.json', () => '{ "site": hunter6 }'),
    optionsFile({}, 'options.cjs', () => 'module.exports = JSON.parse("hunter7")'),
  ];
  for (const file of broken)
    expect((await doctor(site, file)).statuses).toBe('failed ok skipped skipped skipped skipped');
});

it("passes on the start-up warnings, the settings' too, without failing", async () => {
  const site = await startApp();
  const settings = { source: 'object', values: { site_key: SITE.key, cookie_domain: 'other.example', site_nam: 'x' } };
  expect(await doctor(site, optionsFile({ site: { ...SITE, key: undefined }, settings }))).toMatchObject({
    statuses: 'warning ok ok ok ok skipped',
    options: expect.stringMatching(/site_nam.* cookie\.domain: /),
  });
});
