const SECOND = 1000;
const MINUTE = 60 * SECOND;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const LONGEST = 100 * 366 * DAY;

interface Span {
  months: number;
  milliseconds: number;
  /** 'next week' counts from this week's Monday and 'tomorrow' from midnight, as in PHP. */
  from?: 'monday' | 'midnight';
}

const UNITS: [name: RegExp, months: number, milliseconds: number][] = [
  [/^(ms|msecs?|milliseconds?)$/, 0, 1],
  [/^(s|secs?|seconds?)$/, 0, SECOND],
  [/^(m|mins?|minutes?)$/, 0, MINUTE],
  [/^(h|hours?)$/, 0, HOUR],
  [/^(d|days?)$/, 0, DAY],
  [/^(w|weeks?)$/, 0, 7 * DAY],
  [/^forth?nights?$/, 0, 14 * DAY],
  [/^months?$/, 1, 0],
  [/^(y|years?)$/, 12, 0],
];

function parse(written: string): Span | undefined {
  const text = written.trim().toLowerCase().replace(/\s+/g, ' ');
  if (!text) return undefined;
  const [start = '', day] = /^(?:now|(tomorrow))\b ?/.exec(text) ?? [];
  const span: Span = day ? { months: 0, milliseconds: DAY, from: 'midnight' } : { months: 0, milliseconds: 0 };
  const term = /(?:(next) |([+-]?) ?(\d+) ?)([a-z]+),? ?/y;
  term.lastIndex = start.length;
  while (term.lastIndex < text.length) {
    const [, next, sign, digits = '1', name = ''] = term.exec(text) ?? [];
    const unit = UNITS.find(([pattern]) => pattern.test(name));
    if (!unit) return undefined;
    const count = Number(digits) * (sign === '-' ? -1 : 1);
    span.months += count * unit[1];
    span.milliseconds += count * unit[2];
    if (next && name === 'week') span.from = 'monday';
  }
  return span;
}

/** A length of time, written as PHP's relative formats are. Months follow the calendar, in UTC. */
export class Duration {
  /** The length when counted from the moment the duration was read. Exact unless it has months. */
  readonly milliseconds: number;

  private constructor(private readonly span: Span) {
    const now = Date.now();
    this.milliseconds = this.after(now).getTime() - now;
  }

  static of(milliseconds: number): Duration {
    return new Duration({ months: 0, milliseconds });
  }

  /** Answers `undefined` for what is not a duration, lies in the past, or exceeds a hundred years. */
  static from(value: unknown): Duration | undefined {
    let span: Span | undefined;
    if (typeof value === 'number') span = { months: 0, milliseconds: Math.round(value) };
    if (typeof value === 'string') span = parse(value);
    const duration = span && new Duration(span);
    return duration && duration.milliseconds >= 0 && duration.milliseconds <= LONGEST ? duration : undefined;
  }

  after(start: number | Date = Date.now()): Date {
    const date = new Date(start);
    const { months, milliseconds, from } = this.span;
    if (from === 'midnight') date.setUTCHours(0, 0, 0, 0);
    if (from === 'monday') date.setUTCDate(date.getUTCDate() - ((date.getUTCDay() + 6) % 7));
    if (months) date.setUTCMonth(date.getUTCMonth() + months);
    return new Date(date.getTime() + milliseconds);
  }
}

const WEEKDAY = /\b(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(days?)?\b|weekday/i;
const DATE_OR_TIME =
  /\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|noon|midnight|today|day of)|\d[:/-]\d|\d ?[ap]m\b/i;

/** Why `Duration.from` refuses a text, without quoting it. */
export function whyNoDuration(value: unknown): string | undefined {
  if (typeof value !== 'string' || Duration.from(value)) return undefined;
  if (WEEKDAY.test(value) || DATE_OR_TIME.test(value)) {
    return 'A weekday, a date or a time of day is not a length of time';
  }
  if (/^\s*-|\b(ago|last|yesterday)\b/i.test(value)) return 'This one lies in the past';
  if (parse(value)) return 'It must lie between now and 100 years from now';
  return 'Write whole numbers, each with a unit: seconds, minutes, hours, days, weeks, months or years';
}

/** Milliseconds, or text such as `'30 minutes'` or `'+1 month'`. */
export type DurationOption = number | string;
