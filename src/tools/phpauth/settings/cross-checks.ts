import { readStructure } from '../../../base/options/auth.config';
import { isRecord } from '../../../base/options/rules';
import { tableNames } from '../../../base/options/tables.options';
import { BUNDLED_LANGUAGES, canonicalTag, nearestLanguage } from '../../../base/package/language-tag';
import type { Underlay } from './underlay';

const PHPAUTH_TABLES = ['table_users', 'table_sessions', 'table_requests', 'table_attempts'] as const;

/** Refuses settings that cannot work together. The options' own check would too, but could not name the setting. */
export function checkTogether(underlay: Underlay): void {
  const { settings } = underlay;
  const text = (path: string) => {
    const value = underlay.get(path);
    return typeof value === 'string' ? value.trim() : '';
  };
  const refuse = (problem: string, ...paths: string[]) => {
    const names = underlay.originsOf(...paths);
    if (names.length === 0) return;
    settings.problems.push(`${names.map((name) => settings.describe(name)).join(' and ')}: ${problem}`);
    underlay.failed.push(...paths);
  };

  const messages = underlay.get('messages');
  const added = Object.keys(isRecord(messages) ? messages : {}).flatMap((name) => canonicalTag(name) ?? []);
  const language = canonicalTag(text('site.language'));
  if (language && !nearestLanguage(language, [...BUNDLED_LANGUAGES, ...added])) {
    refuse('there are no messages in this language; add them under messages', 'site.language');
  }

  if (Number(underlay.get('email.minLength')) > Number(underlay.get('email.maxLength'))) {
    refuse('the least length of an address is above the greatest', 'email.minLength', 'email.maxLength');
  }

  const secure = underlay.get('cookie.secure');
  if (secure === false && /^none$/i.test(text('cookie.sameSite'))) {
    refuse('browsers refuse a SameSite=None cookie that is not secure', 'cookie.sameSite', 'cookie.secure');
  }
  if (secure === false && /^__(Host|Secure)-/i.test(text('cookie.name'))) {
    refuse('browsers refuse a __Host- or __Secure- cookie that is not secure', 'cookie.name', 'cookie.secure');
  }
  if (/^__Host-/i.test(text('cookie.name')) && (text('cookie.domain') || (text('cookie.path') || '/') !== '/')) {
    const paths = ['cookie.name', 'cookie.domain', 'cookie.path'];
    refuse('browsers refuse a __Host- cookie that has a domain, or a path other than /', ...paths);
  }
  if (secure === true && !underlay.isExplicit('cookie.secure') && /^http:/i.test(text('site.url'))) {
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
