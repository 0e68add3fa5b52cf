import type { DataSource } from 'typeorm';
import { checkWith, optionsError } from '../../../base/options/auth.config';
import { group, isRecord, text, withTextRead } from '../../../base/options/rules';
import { type SettingsConfig, settingsRule } from '../../../base/options/settings.options';
import { optionFields } from '../../../wiring/options';
import type { TextReading } from '../../import/database/latin1';
import { layBanList } from './ban-list';
import { checkTablesApart, checkTogether } from './cross-checks';
import { readDictionaries } from './dictionaries';
import { layMailSettings } from './mail-settings';
import { layPlainSettings } from './plain-settings';
import { entriesInTable, entriesOutsideSql, tableOf } from './setting-entries';
import { Settings } from './settings';
import { layTranslations } from './translations';
import { Underlay } from './underlay';

type Warn = (warning: string) => void;

export async function applySettings(options: { settings: unknown }, source: DataSource, warn: Warn): Promise<object> {
  const config = checkWith(settingsRule, options.settings, 'settings');
  if (!config) return options;
  const reading = { charset: config.charset, flag: 'settings.charset', warn: withoutRepeats(warn) };
  const settings = await readSettings(config, source, reading);
  const underlay = new Underlay(withTextRead(optionFields, options), settings);
  layPlainSettings(underlay);
  layMailSettings(underlay);
  layRecaptcha(underlay);
  await layBanList(underlay, source, reading);
  layTranslations(underlay, await readDictionaries(settings, config, source, reading));
  checkTogether(underlay);
  if (config.source === 'sql') checkTablesApart(underlay);
  if (settings.problems.length > 0) throw optionsError([...new Set(settings.problems), ...otherProblems(underlay)]);
  return underlay.options;
}

async function readSettings(config: SettingsConfig, dataSource: DataSource, reading: TextReading): Promise<Settings> {
  const outside = entriesOutsideSql(config, reading);
  if (outside) return new Settings(outside.entries, outside.source, reading.warn);
  const table = tableOf(config);
  const entries = await entriesInTable(dataSource, table, reading);
  if (!entries) throw optionsError([`settings.table: the database has no table ${table}`]);
  if (entries.length === 0) reading.warn(`Table ${table} holds no settings.`);
  return new Settings(entries, `table ${table}`, reading.warn);
}

/** A captcha of the host's own choice takes nothing from the settings. A reCAPTCHA takes the keys that it lacks. */
function layRecaptcha(underlay: Underlay): void {
  const { settings } = underlay;
  const provider = underlay.get('captcha.provider');
  if (!isRecord(underlay.get('captcha') ?? {}) || underlay.isExplicit('captcha.verify')) return;
  const chosen = typeof provider === 'string' && /^\s*recaptcha\s*$/i.test(provider);
  if (provider == null ? !settings.flag('recaptcha_enabled') : !chosen) return;
  underlay.set('captcha.provider', 'recaptcha');
  const keys = { siteKey: 'recaptcha_site_key', secretKey: 'recaptcha_secret_key' } as const;
  for (const [field, name] of Object.entries(keys)) {
    const read = () => (chosen ? settings.text(name) : settings.required(name, 'recaptcha_enabled')?.trim());
    underlay.fill(`captcha.${field}`, name, read, text);
  }
}

/** What is wrong with the host's own options, so that one error lists everything, and nothing twice. */
function otherProblems({ options, failed }: Underlay): string[] {
  const problems: string[] = [];
  group(optionFields)(options, { path: '', problems });
  return problems.filter((problem) => !failed.some((path) => `${path}.`.startsWith(`${problem.split(':')[0] ?? ''}.`)));
}

function withoutRepeats(warn: Warn): Warn {
  const said = new Set<string>();
  return (warning) => {
    if (!said.has(warning)) warn(warning);
    said.add(warning);
  };
}
