import { describe, expect, it } from 'vitest';
import { group, withTextRead } from '../../../src/base/options/rules';
import { checkOptions, optionFields, readStructure } from '../../../src/wiring/options';
import { SITE } from '../../support/app';

const SECRETS = ['site.key', 'password.pepper', 'password.devisePepper', 'captcha.secretKey'];
const BASE = {
  site: SITE,
  mail: { transport: 'console' },
  captcha: { provider: 'recaptcha', siteKey: 'public', secretKey: 'private' },
  settings: { source: 'sql' },
};

const pathsIn = (fields) =>
  Object.entries(fields).flatMap(([name, { fields }]) => [
    name,
    ...pathsIn(fields ?? {}).map((path) => `${name}.${path}`),
  ]);
const PATHS = pathsIn(optionFields);

const put = (options, [name, ...rest], value) =>
  name ? { ...options, [name]: put(options?.[name], rest, value) } : value;

function outcome(path, value) {
  const problems = [];
  const config = group(optionFields)(put(BASE, path.split('.'), value), { path: '', problems });
  // A duration in months is as long as the moment of reading makes it.
  return problems.length > 0 ? { problems } : { config: JSON.stringify(config, (_, value) => value?.span ?? value) };
}

const check = (options) => checkOptions({ ...BASE, ...options });

describe('text from the environment', () => {
  it.each([true, false, 0, 0.5, 3, 10, 1_800_000])('stands for %j in every option that takes that', (value) => {
    const paths = PATHS.filter((path) => outcome(path, value).config);
    expect(paths.length).toBeGreaterThan(5);
    for (const path of paths) {
      expect(outcome(path, String(value)), path).toEqual(outcome(path, value));
      expect(outcome(path, ` ${String(value).toUpperCase()}\r\n`), path).toEqual(outcome(path, value));
    }
  });

  it.each(['', ' \t'])('counts as not given when it is %j', (blank) => {
    const paths = PATHS.filter((path) => ![...SECRETS, 'tables.prefix'].includes(path));
    expect(paths.length).toBeGreaterThan(150);
    for (const path of paths) expect(outcome(path, blank), path).toEqual(outcome(path, undefined));
  });

  it('is refused where it leaves a secret empty', () => {
    for (const path of SECRETS) expect(outcome(path, '').problems).toEqual([expect.stringContaining(`${path}: must`)]);
    for (const path of ['site.previousKeys', 'password.previousPeppers']) {
      expect(outcome(path, ['']).problems).toEqual([expect.stringContaining(`${path}[0]: must be a secret`)]);
    }
  });

  it('stays text where text is due', () => {
    const key = '1'.repeat(40);
    expect(
      check({ site: { ...SITE, name: '007', key }, routes: { api: '1', pages: 'no' }, tables: { prefix: '' } }),
    ).toMatchObject({ site: { name: '007', key }, routes: { api: '1', pages: 'no' }, tables: { prefix: '' } });
  });

  it('takes the usual words for a flag', () => {
    const flags = (words) => words.map((bearer) => check({ session: { bearer } }).session.bearer);
    expect(flags(['1', 'yes', 'On', '0', 'no', 'OFF'])).toEqual([true, true, true, false, false, false]);
  });

  it('shapes the module', () => {
    expect(readStructure({ routes: { api: 'true', pages: 'false' }, migrate: 'false', dataSource: '' })).toMatchObject({
      routes: { api: 'auth', pages: false },
      migrate: false,
      dataSource: undefined,
    });
  });

  it('can be read ahead of the check', () => {
    const options = { site: { name: '', key: '' }, cookie: { secure: 'false', nmae: '' }, captcha: '' };
    expect(withTextRead(optionFields, options)).toEqual({ site: { key: '' }, cookie: { secure: false, nmae: '' } });
  });

  it.each([
    ['blocking.banAfter', '10 tries', 'must be a whole number'],
    ['blocking.banAfter', '0x10', 'must be a whole number'],
    ['blocking.banAfter', '2.5', 'must be a whole number'],
    ['session.bearer', 'ture', 'must be true or false'],
    ['session.bearer', '2', 'must be true or false'],
    ['password.scoreTimeout', '90000', 'must be a minute at most'],
    ['session.lifetime', '0', 'must be a duration above zero'],
    ['session.lifetime', 'next monday', 'A weekday, a date or a time of day is not a length of time'],
    ['session.lifetime', 'tomorrow 14:00', 'A weekday, a date or a time of day'],
    ['session.lifetime', '2031-01-01', 'A weekday, a date or a time of day'],
    ['session.lifetime', 'last day of next month', 'A weekday, a date or a time of day'],
    ['session.lifetime', '2 days ago', 'lies in the past'],
    ['session.lifetime', '200 years', '100 years from now'],
    ['session.lifetime', '1.5 months', 'Write whole numbers, each with a unit'],
  ])('is refused in %s as %j, with the cause', (path, text, cause) => {
    const { problems } = outcome(path, text);
    expect(problems).toEqual([expect.stringContaining(cause)]);
    if (text.length > 1) expect(problems[0]).not.toContain(text);
  });
});
