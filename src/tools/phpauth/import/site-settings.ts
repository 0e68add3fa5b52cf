import type { Source } from '../../import/database/source';
import type { SourceTable } from '../../import/database/source-table';
import { type Entry, entryOfRow } from '../settings/setting-entries';
import { isSiteKey } from '../settings/setting-names';
import { asText } from '../settings/settings';

const STOCK_TABLES = ['phpauth_config', 'config'];

export interface SettingsHints {
  configTable?: string;
  /** In place of a table, for a site that kept its settings in a file. */
  configFile?: readonly Entry[];
  /** The app's `settings`. They are laid over the source's table, since an app may leave out what only PHP needs. */
  app?: { table?: string; entries?: readonly Entry[] };
}

export interface SiteSettings {
  setting: (name: string) => string | undefined;
  /** Each value given for `site_key`, the source's own first. */
  keys: string[];
  /** The name of the source's table, if one was read. */
  table?: string;
}

async function settingsTable(source: Source, { configTable, app }: SettingsHints): Promise<SourceTable | undefined> {
  const names = configTable === undefined ? [...new Set([app?.table ?? [], STOCK_TABLES].flat())] : [configTable];
  for (const name of names) {
    const table = await source.table(name);
    // Beside the app's settings, a `config` of another shape is another program's.
    if (table && (!app?.entries || table.find('setting'))) return table;
  }
  if (app?.entries) return undefined;
  throw new Error(
    `The source has no table ${names.join(' or ')}. ` +
      "Name PHPAuth's settings table with --config-table, or its INI file with --config-file.",
  );
}

async function entriesIn(source: Source, table: SourceTable): Promise<Entry[]> {
  const [setting, value] = [table.text('setting'), table.text('value')];
  const rows = await source.query<{ k: unknown; v: unknown }>(
    `SELECT ${setting.sql} AS k, ${value.sql} AS v FROM ${table.sql}`,
  );
  return rows.map(({ k, v }) => entryOfRow(setting.read(k), value.read(v), source.repairOf(table)));
}

export async function readSiteSettings(source: Source, hints: SettingsHints): Promise<SiteSettings> {
  const table = hints.configFile ? undefined : await settingsTable(source, hints);
  const own = table ? await entriesIn(source, table) : (hints.configFile ?? []);
  const given = [...own, ...(hints.app?.entries ?? [])].flatMap(([name, value]) => {
    const text = asText(value);
    return text?.trim() ? [[name.trim().toLowerCase(), text] as const] : [];
  });
  const settings = new Map(given);
  const keys = given.filter(([name]) => isSiteKey(name)).map(([, key]) => key);
  return { setting: (name) => settings.get(name)?.trim(), keys, table: table?.name };
}
