import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { AuthModule } from '../../../../src';
import { withSettings } from '../../../../src/tools/phpauth/settings/with-settings';
import { checkOptions } from '../../../../src/wiring/options';
import { startApp } from '../../../support/app';
import { scratchFolder } from '../../../support/database';

export const BASICS = {
  site_name: 'Forum',
  site_url: 'https://forum.example',
  site_email: 'robot@forum.example',
  site_key: 'the forum has a long key of its own',
  bcrypt_cost: '4',
  password_min_score: '0',
};

export const fromValues = (values = {}, more = {}) => ({ source: 'object', values: { ...BASICS, ...values }, ...more });

/** An app that has only these settings and options. Mail is kept in a list, unless `options.mail` is given. */
export function startOn(settings, options = {}, host = {}) {
  const auth = ({ mail }) => AuthModule.forRoot({ throttle: false, mail, ...options, settings });
  return startApp({}, { ...host, auth });
}

export const startWith = (values, options?, host?) => startOn(fromValues(values), options, host);

/** The checked options and the warnings, without an app. */
export async function loadFrom(settings, options = {}, dataSource?) {
  const warnings = [];
  const config = checkOptions(await withSettings({ ...options, settings }, dataSource, (text) => warnings.push(text)));
  return { ...config, warnings };
}

export const load = (values, options?) => loadFrom(fromValues(values), options);

/** The lines of the error that a start ends with. */
export async function problemsOf(starting) {
  const error = await starting.then(
    () => new Error('It started.\n'),
    (reason) => reason,
  );
  return error.message.split('\n  - ').slice(1);
}

/** Writes files into a new folder, and answers it. */
export function folderWith(files) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export const asIni = (values) =>
  Object.entries(values)
    .map(([name, value]) => `${name} = "${value}"\n`)
    .join('');
