import { isRecord } from '../../../base/options/rules';
import { parseExactly } from './exact-json';

/** How exports write that there is no value. */
const NOTHING = /^(\\N|NULL|null|0000-00-00[ T0:.Z]*)$/;
const YES = /^(true|t|yes|y|on|1(\.0+)?|verified|confirmed|wahr|vrai|verdadero|ja|oui|s[ií])$/i;
const NO = /^(false|f|no|n|off|0(\.0+)?|unverified|unconfirmed|falsch|faux|falso|nein|non|)$/i;

/** MongoDB's exports wrap a value, as in `{ "$oid": … }`. */
function unwrapped(value: unknown): unknown {
  const [name = '', ...more] = isRecord(value) ? Object.keys(value) : [];
  return name.startsWith('$') && more.length === 0 ? unwrapped((value as Record<string, unknown>)[name]) : value;
}

/** Trimmed, and '' for no value. A list or an object is JSON. */
export function textOf(given: unknown): string {
  const value = unwrapped(given);
  if (value == null) return '';
  const text = typeof value === 'string' ? value.trim() : JSON.stringify(value);
  return NOTHING.test(text) ? '' : text;
}

export const flagIn = (text: string): boolean | undefined =>
  YES.test(text) ? true : NO.test(text) ? false : undefined;

/** JSON, whether it came parsed or as text. */
export function parsed(value: unknown): unknown {
  try {
    return typeof value !== 'string' ? value : /^\s*[[{]/.test(value) ? parseExactly(value) : undefined;
  } catch {
    return undefined;
  }
}

export function objectOf(value: unknown): Record<string, unknown> {
  const object = parsed(value);
  return isRecord(object) ? object : {};
}

/** A JSON list, a PostgreSQL array, or names with commas, semicolons or bars between them. */
export function listOf(value: unknown): unknown[] {
  const list = parsed(value);
  if (Array.isArray(list)) return list;
  if (isRecord(list)) return Object.keys(list).length > 0 ? [list] : [];
  return textOf(value)
    .replace(/^[[{]|[\]}]$|["']/g, '')
    .split(/[,;|]/)
    .filter((name) => name.trim());
}
