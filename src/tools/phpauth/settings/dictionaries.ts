import { readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { DataSource } from 'typeorm';
import type { SettingsConfig } from '../../../base/options/settings.options';
import { BUNDLED_LANGUAGES, canonicalTag, nearestLanguage } from '../../../base/package/language-tag';
import { type TextReading, repairFor } from '../../import/database/latin1';
import { fromAppRoot, readIniFile } from './ini-file';
import { readTable } from './read-table';
import { type Settings, asText } from './settings';

const STOCK_COLUMNS = ['id', 'translation_key', 'translation_group', 'comment'];

/** One language's texts, as PHPAuth has them. */
export interface Dictionary {
  language: string;
  source: string;
  texts: ReadonlyMap<string, string>;
}

/** The tag that messages under this name end up with: a bare `de` is the German that we have. */
export function languageNamed(name: string): string | undefined {
  const tag = canonicalTag(name);
  return tag && !tag.includes('-') ? (nearestLanguage(tag, BUNDLED_LANGUAGES) ?? tag) : tag;
}

/** Stricter than a tag's grammar, which a column such as `uid` or a file such as `app.ini` would pass. */
const LANGUAGE_CODE = /^([a-z]{2}|[a-z]{2,3}([_-][a-z]{4})?[_-]([a-z]{2}|\d{3})|[a-z]{2}[_-](hans|hant|latn|cyrl))$/i;
const languageOf = (code: string) => (LANGUAGE_CODE.test(code) ? languageNamed(code) : undefined);

function textsOf(entries: (readonly [key: unknown, text: unknown])[]): Map<string, string> {
  const pairs = entries.map(([key, text]) => [asText(key)?.trim().toLowerCase() ?? '', asText(text) ?? ''] as const);
  return new Map(pairs.filter(([key, text]) => key && text.trim()));
}

async function fromTable(settings: Settings, dataSource: DataSource, reading: TextReading): Promise<Dictionary[]> {
  const table = settings.text('table_translations') ?? '';
  const rows = await readTable(dataSource, table, ['translation_key']);
  if (!rows) settings.refuse('table_translations', "there is no such table, and translation_source is 'sql'");
  const columns = Object.keys(rows?.[0] ?? {}).filter((column) => !STOCK_COLUMNS.includes(column));
  const repair = repairFor(`Table ${table}`, reading);
  return columns.flatMap((column) => {
    const language = languageOf(column);
    const source = `column ${column} of table ${table}`;
    if (!language) settings.warn(`The ${source} is not named after a language, so it is ignored.`);
    const texts = textsOf((rows ?? []).map((row) => [row.translation_key, repair(asText(row[column]) ?? '')]));
    return language ? [{ language, source, texts }] : [];
  });
}

function fromFiles(settings: Settings, { translations, path }: SettingsConfig, reading: TextReading): Dictionary[] {
  const usual = [...(path ? [join(dirname(fromAppRoot(path)), 'languages')] : []), fromAppRoot('languages')];
  const folders = translations ? [fromAppRoot(translations)] : [...new Set(usual)];
  const folder = folders.find((candidate) => statSync(candidate, { throwIfNoEntry: false })?.isDirectory());
  const dictionaries = (folder ? readdirSync(folder).sort() : []).flatMap((file) => {
    const language = languageOf(/^(.*)\.ini$/i.exec(file)?.[1] ?? '');
    const source = join(folder ?? '', file);
    return language ? [{ language, source, texts: textsOf(readIniFile(source, reading)) }] : [];
  });
  if (dictionaries.length === 0) {
    const where = folder ?? folders.join(' or ');
    settings.refuse('translation_source', `no file such as en_GB.ini is in ${where}. Give settings.translations`);
  }
  return dictionaries;
}

export async function readDictionaries(
  settings: Settings,
  config: SettingsConfig,
  dataSource: DataSource,
  reading: TextReading,
): Promise<Dictionary[]> {
  const source = settings.textOrOff('translation_source')?.toLowerCase() ?? 'php';
  if (source === 'sql') return fromTable(settings, dataSource, reading);
  if (source === 'ini') return fromFiles(settings, config, reading);
  if (source !== 'php') settings.refuse('translation_source', "must be 'php', 'ini' or 'sql'");
  return [];
}
