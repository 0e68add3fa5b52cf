import { closest, distance } from 'fastest-levenshtein';
import type { Rule } from '../../../base/options/rules';
import { DEFAULTS, OTHER_SPELLINGS, SECRETS, type SettingName, isSettingName } from './setting-names';

const LONGEST_QUOTE = 120;
const TRUE = /^(0*[1-9]\d*|true|on|yes)$/i;
const FALSE_IN_WORDS = /^(false|off|no|none|null)$/i;

/** Text for a message: on one line, short, and without the password of a URL. */
export function quoted(text: string): string {
  const at = text.lastIndexOf('@');
  const safe = at > 0 && text.lastIndexOf(':', at) >= 0 ? `…${text.slice(at)}` : text;
  return JSON.stringify(safe.length > LONGEST_QUOTE ? `${safe.slice(0, LONGEST_QUOTE)}…` : safe);
}

/** A value as PHP would make text of it, or `undefined` for a list or an object. */
export function asText(value: unknown): string | undefined {
  if (value === null || value === false) return '';
  if (value === true) return '1';
  if (typeof value === 'number' || typeof value === 'bigint') return String(value);
  return typeof value === 'string' ? value : undefined;
}

interface Given {
  spelling: string;
  text: string | undefined;
}

/** A source's settings, read by type. A reader notes a bad value in `problems`, and answers as for an empty one. */
export class Settings {
  readonly problems: string[] = [];
  private readonly given = new Map<SettingName, Given>();

  constructor(
    entries: Iterable<readonly [name: string, value: unknown]>,
    private readonly source: string,
    readonly warn: (warning: string) => void,
  ) {
    for (const [name, value] of entries) if (value !== undefined) this.add(name.trim(), asText(value));
  }

  has(name: SettingName): boolean {
    return this.given.has(name);
  }

  /** The text as it stands, spaces and all. */
  exact(name: SettingName): string | undefined {
    const given = this.given.get(name);
    if (given && given.text === undefined) this.refuse(name, 'must be one value, not a list or an object');
    return (given?.text?.trim() ? given.text : DEFAULTS[name]) ?? undefined;
  }

  text(name: SettingName): string | undefined {
    return this.exact(name)?.trim();
  }

  /** As `exact`, for a setting that another one needs. */
  required(name: SettingName, neededBy: SettingName): string | undefined {
    const text = this.exact(name);
    if (text === undefined) this.refuse(name, `is required, since ${neededBy} is on`);
    return text;
  }

  /** For text that can be switched off, which PHP does with '0' too. */
  textOrOff(name: SettingName): string | undefined {
    const text = this.text(name);
    return text === '0' || FALSE_IN_WORDS.test(text ?? '') ? undefined : text;
  }

  flag(name: SettingName): boolean {
    // An empty flag is off. Only a missing one has its default.
    const text = this.given.get(name)?.text?.trim() === '' ? '' : (this.text(name) ?? '');
    if (TRUE.test(text)) return true;
    if (FALSE_IN_WORDS.test(text)) this.caution(name, 'is read as off, though PHP took this text as on. Write 0 or 1');
    else if (!/^0*$/.test(text)) this.refuse(name, 'must be 1 or 0');
    return false;
  }

  /** What is not a whole number is answered as NaN, for the option's own rule to refuse. */
  number(name: SettingName): number | undefined {
    const text = this.text(name);
    return text === undefined ? undefined : Number(/^[+-]?\d+$/.exec(text)?.[0]);
  }

  /** The setting, its value unless that is secret, and the source. */
  describe(name: SettingName): string {
    const given = this.given.get(name);
    const fallback = DEFAULTS[name];
    if (!given) return `${name} (missing from ${this.source}${fallback === null ? '' : `, so ${quoted(fallback)}`})`;
    const value = given.text === undefined || SECRETS.includes(name) ? '' : ` = ${quoted(given.text)}`;
    return `${given.spelling}${value} in ${this.source}`;
  }

  /** Checks what was made of a setting by an option's rule. */
  check(name: SettingName, value: unknown, rule: Rule<unknown>): void {
    const problems: string[] = [];
    rule(value, { path: this.describe(name), problems });
    this.problems.push(...problems);
  }

  refuse(name: SettingName, problem: string): void {
    this.problems.push(`${this.describe(name)}: ${problem}`);
  }

  caution(name: SettingName, warning: string): void {
    this.warn(`${this.describe(name)}: ${warning}.`);
  }

  /** As in PHP the last of two wins, but never another spelling over the one that PHPAuth reads. */
  private add(spelling: string, text: string | undefined): void {
    const lower = spelling.toLowerCase();
    const name = OTHER_SPELLINGS.get(lower) ?? lower;
    if (!isSettingName(name)) {
      this.warnOfUnknown(spelling);
      return;
    }
    const earlier = this.given.get(name);
    if (earlier?.spelling !== name || spelling === name) this.given.set(name, { spelling, text });
    if (earlier && earlier.text !== text) this.caution(name, 'is used, and a second value for it is ignored');
  }

  private warnOfUnknown(spelling: string): void {
    const name = spelling.slice(0, LONGEST_QUOTE).toLowerCase();
    const nearest = closest(name, Object.keys(DEFAULTS));
    const hint = distance(name, nearest) <= name.length / 3 ? ` Did you mean ${nearest}?` : '';
    this.warn(`${quoted(spelling)} in ${this.source} is not a known setting, so it is ignored.${hint}`);
  }
}
