import type { DataSource } from 'typeorm';
import { messageOf } from '../../base/errors/message-of';
import { checkWith } from '../../base/options/auth.config';
import { A_CHARSET, charsetNamed } from '../../base/options/charset';
import { settingsRule } from '../../base/options/settings.options';
import type { TextReading } from '../import/database/latin1';
import type { SettingsHints } from '../phpauth/import/site-settings';
import { readIniFile } from '../phpauth/settings/ini-file';
import { entriesInTable, entriesOutsideSql, tableOf } from '../phpauth/settings/setting-entries';
import { CommandError } from './command.error';
import type { Host } from './host';
import type { ImportFlags } from './import.flags';

type InTarget = <T>(work: (dataSource: DataSource) => Promise<T>) => Promise<T | undefined>;

function readOrRefuse<T>(heading: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw new CommandError('usage', messageOf(error).replace(/^.*/, heading));
  }
}

export function charsetOf(name: string): string {
  const charset = charsetNamed(name);
  if (!charset) throw new CommandError('usage', `--charset: ${JSON.stringify(name)} is not ${A_CHARSET}.`);
  return charset;
}

/** Where PHPAuth's settings are, and how to read its text: by the flags, or else by the app's `settings`. */
export async function settingsOf(
  flags: ImportFlags,
  { options }: Host,
  inTarget: InTarget,
  warn: (warning: string) => void,
): Promise<SettingsHints & { text: TextReading }> {
  const { configTable, configFile } = flags;
  const ofApp = <T>(read: () => T) => readOrRefuse('The settings in --options cannot be read:', read);
  const config = ofApp(() => checkWith(settingsRule, options?.settings, 'settings'));
  const text = { charset: flags.charset?.trim() ? charsetOf(flags.charset) : config?.charset, flag: '--charset', warn };
  if (configFile !== undefined) {
    return { text, configFile: readOrRefuse('--config-file cannot be read:', () => readIniFile(configFile, text)) };
  }
  if (configTable !== undefined || !config) return { text, configTable };
  const outside = ofApp(() => entriesOutsideSql(config, text));
  if (outside) return { text, app: outside };
  const table = tableOf(config);
  return { text, app: { table, entries: await inTarget((dataSource) => entriesInTable(dataSource, table, text)) } };
}
