import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { reasonOf } from '../../../base/errors/auth.error';
import { optionsError } from '../../../base/options/auth.config';
import { LATIN1, type TextReading, decode } from '../../import/database/latin1';
import { type IniEntry, parseIni } from './ini';
import { evidentCharset, iniText } from './ini-text';
import { isSiteKey } from './setting-names';

const LARGEST_FILE = 1024 * 1024;

/** As in PHPAuth, a leading `$` is the app's root. */
export const fromAppRoot = (path: string): string => resolve(path.replace(/^\$[\\/]*/, './'));

/** `site_key` is bytes to PHP, and must not change with the charset: what it has encrypted would be lost. */
function withKeyAsBytes(entries: IniEntry[], bytes: Buffer): IniEntry[] {
  const key = entries.findLast(({ name }) => isSiteKey(name));
  if (!key || /^\p{ASCII}*$/u.test(String(key.value)) || evidentCharset(bytes)) return entries;
  const asBytes = parseIni(decode(bytes, LATIN1).replace(/^ï»¿/, '')).findLast(({ name }) => isSiteKey(name));
  return entries.map((entry) => (entry === key ? (asBytes ?? key) : entry));
}

function entriesIn(path: string, reading: TextReading): IniEntry[] {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile()) throw new Error('there is no such file');
  if (stats.size > LARGEST_FILE) throw new Error('the file is larger than 1 MB');
  const bytes = readFileSync(path);
  const text = iniText(bytes, { ...reading, warn: (warning) => reading.warn(`${path} ${warning}`) });
  if (text.includes('\0')) throw new Error('this is not text in UTF-8, UTF-16 or an older character set');
  return withKeyAsBytes(parseIni(text), bytes);
}

/** A file's entries, in order. What PHP would pass over or compute without a word gets a warning. */
export function readIniFile(path: string, reading: TextReading): [name: string, value: unknown][] {
  const { warn } = reading;
  let entries: IniEntry[];
  try {
    entries = entriesIn(path, reading);
  } catch (error) {
    throw optionsError([`${path}: ${reasonOf(error)}`]);
  }
  for (const { value, line, computed } of entries) {
    if (value === undefined) warn(`${path}: line ${line} has no =, so it is ignored.`);
    if (computed)
      warn(`${path}: line ${line} is read as a number, as in PHP, for its | & ^ ~ or !. Text needs quotes.`);
  }
  return entries.filter(({ value }) => value !== undefined).map(({ name, value }) => [name, value]);
}
