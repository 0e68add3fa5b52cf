import { invalidField } from '../../base/errors/auth.error';

export const DAY_MS = 24 * 60 * 60 * 1000;
/** Every zone's days begin on one of these. */
export const QUARTER_HOUR_MS = 15 * 60 * 1000;

/** Days as `2026-01-31`, in one time zone. */
export class Days {
  private readonly format: Intl.DateTimeFormat;

  constructor(timeZone: string) {
    this.format = new Intl.DateTimeFormat('en', { timeZone, year: 'numeric', month: '2-digit', day: '2-digit' });
  }

  of(time: number): string {
    const parts = Object.fromEntries(this.format.formatToParts(time).map(({ type, value }) => [type, value]));
    return [parts.year, parts.month, parts.day].join('-');
  }

  startOf(day: string): Date {
    let time = Date.parse(day) - DAY_MS;
    while (this.of(time) < day) time += QUARTER_HOUR_MS;
    return new Date(time);
  }
}

export const addDays = (day: string, count: number): string =>
  new Date(Date.parse(day) + count * DAY_MS).toISOString().slice(0, 10);

export function checkDay(given: unknown, field: string): string {
  const day = typeof given === 'string' ? given.trim() : '';
  if (!/^[12]\d{3}-\d\d-\d\d$/.test(day) || Number.isNaN(Date.parse(day)) || addDays(day, 0) !== day)
    throw invalidField(field);
  return day;
}
