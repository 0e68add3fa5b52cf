const MINUTE = 60_000;
const DAY = 24 * 60 * MINUTE;
const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');
const MONTHS = 'January February March April May June July August September October November December'.split(' ');

interface Moment {
  time: Date;
  zone: string;
  /** Minutes ahead of UTC. */
  offset: number;
  /** A date whose UTC fields are the zone's wall clock. */
  wall: Date;
}

const padded = (value: number, length = 2) => String(value).padStart(length, '0');

function zoneName(time: Date, timeZone: string, timeZoneName: 'short' | 'longOffset', locale = 'en-US'): string {
  const parts = new Intl.DateTimeFormat(locale, { timeZone, timeZoneName }).formatToParts(time);
  return parts.find(({ type }) => type === 'timeZoneName')?.value ?? '';
}

function offsetAt(time: Date, zone: string): number {
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d):(\d\d)/.exec(zoneName(time, zone, 'longOffset')) ?? [];
  return (Number(hours) * 60 + Number(minutes)) * (sign === '-' ? -1 : 1);
}

const offsetText = ({ offset }: Moment, separator: string) =>
  `${offset < 0 ? '-' : '+'}${padded(Math.floor(Math.abs(offset) / 60))}${separator}${padded(Math.abs(offset) % 60)}`;

/** A locale knows the abbreviations of its own part of the world. The rest are written as offsets. */
function abbreviation(moment: Moment): string {
  const names = ['en-US', 'en-GB', 'en-AU', 'en-CA', 'en-IN', 'ja-JP'].map((locale) =>
    zoneName(moment.time, moment.zone, 'short', locale),
  );
  return names.find((name) => /^[A-Z]+$/.test(name)) ?? offsetText(moment, '').replace(/00$/, '');
}

function isSummerTime({ wall, zone, offset }: Moment): boolean {
  const halfYears = [0, 6].map((month) => offsetAt(new Date(Date.UTC(wall.getUTCFullYear(), month)), zone));
  return offset > Math.min(...halfYears);
}

const dayOfYear = (wall: Date) => Math.floor((wall.getTime() - Date.UTC(wall.getUTCFullYear(), 0)) / DAY);
const daysIn = (wall: Date, month: number) => new Date(Date.UTC(wall.getUTCFullYear(), month + 1, 0)).getUTCDate();
const isoWeekday = (wall: Date) => wall.getUTCDay() || 7;
/** An ISO week belongs to the year of its Thursday. */
const thursdayOf = (wall: Date) => new Date(wall.getTime() + (4 - isoWeekday(wall)) * DAY);
const suffixOf = (day: number) => (day >= 11 && day <= 13 ? 'th' : (['th', 'st', 'nd', 'rd'][day % 10] ?? 'th'));

const LETTERS: Partial<Record<string, (moment: Moment) => string | number | undefined>> = {
  d: ({ wall }) => padded(wall.getUTCDate()),
  D: ({ wall }) => WEEKDAYS[wall.getUTCDay()]?.slice(0, 3),
  j: ({ wall }) => wall.getUTCDate(),
  l: ({ wall }) => WEEKDAYS[wall.getUTCDay()],
  N: ({ wall }) => isoWeekday(wall),
  S: ({ wall }) => suffixOf(wall.getUTCDate()),
  w: ({ wall }) => wall.getUTCDay(),
  z: ({ wall }) => dayOfYear(wall),
  W: ({ wall }) => padded(Math.floor(dayOfYear(thursdayOf(wall)) / 7) + 1),
  F: ({ wall }) => MONTHS[wall.getUTCMonth()],
  m: ({ wall }) => padded(wall.getUTCMonth() + 1),
  M: ({ wall }) => MONTHS[wall.getUTCMonth()]?.slice(0, 3),
  n: ({ wall }) => wall.getUTCMonth() + 1,
  t: ({ wall }) => daysIn(wall, wall.getUTCMonth()),
  L: ({ wall }) => daysIn(wall, 1) - 28,
  o: ({ wall }) => thursdayOf(wall).getUTCFullYear(),
  X: ({ wall }) => `+${wall.getUTCFullYear()}`,
  x: ({ wall }) => wall.getUTCFullYear(),
  Y: ({ wall }) => wall.getUTCFullYear(),
  y: ({ wall }) => padded(wall.getUTCFullYear() % 100),
  a: ({ wall }) => (wall.getUTCHours() < 12 ? 'am' : 'pm'),
  A: ({ wall }) => (wall.getUTCHours() < 12 ? 'AM' : 'PM'),
  B: ({ time }) => padded(Math.floor(((time.getTime() + 60 * MINUTE) % DAY) / (DAY / 1000)), 3),
  g: ({ wall }) => wall.getUTCHours() % 12 || 12,
  G: ({ wall }) => wall.getUTCHours(),
  h: ({ wall }) => padded(wall.getUTCHours() % 12 || 12),
  H: ({ wall }) => padded(wall.getUTCHours()),
  i: ({ wall }) => padded(wall.getUTCMinutes()),
  s: ({ wall }) => padded(wall.getUTCSeconds()),
  // date() takes whole seconds.
  u: () => '000000',
  v: () => '000',
  e: ({ zone }) => zone,
  I: (moment) => Number(isSummerTime(moment)),
  O: (moment) => offsetText(moment, ''),
  P: (moment) => offsetText(moment, ':'),
  p: (moment) => (moment.zone === 'UTC' ? 'Z' : offsetText(moment, ':')),
  T: abbreviation,
  Z: ({ offset }) => offset * 60,
  c: (moment) => written('Y-m-d\\TH:i:sP', moment),
  r: (moment) => written('D, d M Y H:i:s O', moment),
  U: ({ time }) => Math.floor(time.getTime() / 1000),
};

function written(format: string, moment: Moment): string {
  return format.replace(/\\(.)|[a-z]/gis, (letter, escaped?: string) => {
    return escaped ?? String(LETTERS[letter]?.(moment) ?? letter);
  });
}

/** A time as PHP's `date()` writes it, which is always in English. */
export function formatPhpDate(format: string, time: Date, zone: string): string {
  const offset = offsetAt(time, zone);
  return written(format, { time, zone, offset, wall: new Date(time.getTime() + offset * MINUTE) });
}
