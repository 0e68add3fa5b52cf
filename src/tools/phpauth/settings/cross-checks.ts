import { type KnownOptions, conflictsIn } from '../../../base/options/conflicts';
import { isRecord, usable } from '../../../base/options/rules';
import { tableNames } from '../../../base/options/tables.options';
import { optionFields, readStructure } from '../../../wiring/options';
import type { Underlay } from './underlay';

const PHPAUTH_TABLES = ['table_users', 'table_sessions', 'table_requests', 'table_attempts'] as const;

/** The fields of a group that are right by themselves. The others have been refused already, or will be. */
function knownIn({ options }: Underlay, name: string): object {
  const given = isRecord(options[name]) ? options[name] : {};
  const fields = Object.entries(optionFields[name]?.fields ?? {});
  return Object.fromEntries(fields.map(([field, rule]) => [field, usable(rule, given[field])]));
}

/** Refuses settings that cannot work together. The options' own check would too, but could not name the setting. */
export function checkTogether(underlay: Underlay): void {
  const { settings, options } = underlay;
  const group = (name: string) => knownIn(underlay, name);
  const messages = isRecord(options.messages) ? (options.messages as KnownOptions['messages']) : {};
  const known: KnownOptions = {
    site: group('site'),
    cookie: group('cookie'),
    email: group('email'),
    mail: group('mail'),
    messages,
  };
  for (const { paths, problem } of conflictsIn(known)) {
    const names = underlay.originsOf(...paths);
    if (names.length === 0) continue;
    settings.problems.push(`${names.map((name) => settings.describe(name)).join(' and ')}: ${problem}`);
    underlay.failed.push(...paths);
  }
  if (known.cookie.secure && !underlay.isExplicit('cookie.secure') && known.site.url?.protocol === 'http:') {
    settings.caution('cookie_secure', "the site's URL is http, where browsers may not keep a secure cookie");
  }
}

/** For settings that share a database with our tables: we must never write to PHPAuth's. */
export function checkTablesApart({ settings, options }: Underlay): void {
  const ours = Object.values(tableNames(readStructure(options).tables)).map((name) => name.toLowerCase());
  for (const name of PHPAUTH_TABLES) {
    if (ours.includes(settings.text(name)?.toLowerCase() ?? '')) {
      settings.refuse(name, "the tables option gives this name to one of Gatehouse's own tables");
    }
  }
}
