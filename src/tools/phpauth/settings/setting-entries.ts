import type { DataSource } from 'typeorm';
import type { SettingsConfig } from '../../../base/options/settings.options';
import { type Repair, type TextReading, repairFor } from '../../import/database/latin1';
import { fromAppRoot, readIniFile } from './ini-file';
import { readTable } from './read-table';
import { isSiteKey } from './setting-names';
import { asText } from './settings';

export type Entry = readonly [name: string, value: unknown];

export const tableOf = ({ table }: SettingsConfig): string => table ?? 'phpauth_config';

/** A row of a settings table. `site_key` is bytes to PHP, and must not change with the charset. */
export const entryOfRow = (name: string, value: unknown, repair: Repair): Entry => [
  name,
  typeof value === 'string' && !isSiteKey(name) ? repair(value) : value,
];

/** The settings of an object or a file, and what to call their source. */
export function entriesOutsideSql({ values, path }: SettingsConfig, reading: TextReading) {
  if (values) return { entries: Object.entries(values), source: 'settings.values' };
  return path ? { entries: readIniFile(fromAppRoot(path), reading), source: fromAppRoot(path) } : undefined;
}

/** Answers `undefined` if there is no such table. */
export async function entriesInTable(dataSource: DataSource, table: string, reading: TextReading) {
  const repair = repairFor(`Table ${table}`, reading);
  const rows = await readTable(dataSource, table, ['setting', 'value']);
  return rows?.map(({ setting, value }) => entryOfRow(asText(setting) ?? '', value, repair));
}
