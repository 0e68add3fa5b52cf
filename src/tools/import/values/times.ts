import type { WallClock } from './wall-clock';

export const DATE_ORDERS = ['dmy', 'mdy'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const CLOCK =
  /(?:T|\s+at\s+|\s)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*(?:([ap])\.?m\.?)?\s*(Z|UTC|GMT)?\s*([+-]\d\d(?::?\d\d)?)?/i;
const NOISE = /\(.*\)|^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th)\b/gi;
/** The day that a spreadsheet counts from. */
const SHEET_EPOCH = Date.UTC(1899, 11, 30);
/** By how many digits a count since 1970 has. */
const TO_MILLISECONDS: Partial<Record<number, number>> = { 9: 1000, 10: 1000, 12: 1, 13: 1, 15: 0.001, 16: 0.001 };

const padded = (number: string | number) => String(number).padStart(2, '0');

/** Year, month and day. */
function dateIn(text: string, order: DateOrder | undefined): number[] | 'ambiguous' | undefined {
  const words = text
    .replace(NOISE, '')
    .split(/[\s,./-]+/)
    .filter(Boolean);
  const named = words.findIndex((word) => /^\D{3,}$/.test(word));
  const [a = NaN, b = NaN, c = NaN] = words.map((word, at) =>
    at === named ? MONTHS.findIndex((month) => month.startsWith(word.toLowerCase())) + 1 : Number(word),
  );
  if (words.length !== 3 || ![a, b, c].every(Number.isInteger)) return undefined;
  if (a > 999) return [a, b, c];
  const year = c > 99 ? c : c + (c < 70 ? 2000 : 1900);
  if (named >= 0) return named === 0 ? [year, a, b] : [year, b, a];
  // Nobody who writes dots puts the month first. With a short year and dashes, that may be at either end.
  const plain = text.includes('.') || a > 12 || a === b ? 'dmy' : b > 12 ? 'mdy' : undefined;
  const meant = order ?? (c > 99 || !text.includes('-') ? plain : undefined);
  if (!meant) return 'ambiguous';
  return meant === 'dmy' ? [year, b, a] : [year, a, b];
}

function counted(text: string, clock: WallClock): number | undefined {
  const [number, digits] = [Number(text), text.replace(/\..*/, '').length];
  if (digits === 5) return clock.read(new Date(SHEET_EPOCH + Math.round(number * 86_400) * 1000).toJSON().slice(0, -1));
  const factor = TO_MILLISECONDS[digits];
  return factor && Math.floor(number * factor);
}

/** Milliseconds since 1970, from a time as databases, programs and spreadsheets write one. */
export function readTime(given: string, clock: WallClock, order?: DateOrder): number | 'ambiguous' | undefined {
  if (given.length > 100) return undefined;
  const text = given
    .replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3')
    .replace(/^(\d{4})(\d\d)(\d\d)T?(\d\d)(\d\d)(\d\d)(Z?)$/, '$1-$2-$3 $4:$5:$6$7');
  if (/^\d+(\.\d+)?$/.test(text)) return counted(text, clock);
  const [whole = '', hours = '0', minutes = '00', seconds = '00', fraction = '0', half, utc, offset] =
    CLOCK.exec(text) ?? [];
  const date = dateIn(text.replace(whole, ' ').trim(), order);
  if (typeof date !== 'object') return date;
  const [year = 0, month = 0, day = 0] = date;
  // Date would make 30 February a day in March.
  if (new Date(Date.UTC(year, month - 1, day)).getUTCDate() !== day) return undefined;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : hours;
  return clock.read(
    `${year}-${padded(month)}-${padded(day)} ${padded(hour)}:${minutes}:${seconds}.${fraction}${offset ?? (utc ? 'Z' : '')}`,
  );
}
