const DAY = 24 * 60 * 60 * 1000;
const TIME = /^(\d{4}-\d\d-\d\d)(?:[ T](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/;

/** Reads times that were written with no zone. Node's own zone plays no part. */
export class WallClock {
  readonly zone: string;
  private readonly format: Intl.DateTimeFormat;
  /** Asking Intl is slow, and on most days one answer serves every row. */
  private readonly offsetsByDay = new Map<number, number>();

  /** Throws a `RangeError` for an unknown zone. */
  constructor(zone: string) {
    this.format = new Intl.DateTimeFormat('en', { timeZone: zone.trim(), timeZoneName: 'longOffset' });
    this.zone = this.format.resolvedOptions().timeZone;
  }

  /** Milliseconds since 1970. A time that states its offset is taken at its word. */
  read(text: string): number | undefined {
    const [, date, time = '00:00', offset] = TIME.exec(text.trim()) ?? [];
    const wall = date ? Date.parse(`${date}T${time}Z`) : NaN;
    if (Number.isNaN(wall)) return undefined;
    return offset ? wall - millisecondsOf(offset) : this.instantOf(wall);
  }

  /** As in PHP, a time that occurs twice is the first, and one that the clocks skipped moves forward. */
  private instantOf(wall: number): number {
    const day = Math.floor(wall / DAY);
    const [before, after] = [this.offsetOnDay(day - 1), this.offsetOnDay(day + 2)];
    if (before === after || this.offsetAt(wall - before) === before) return wall - before;
    return this.offsetAt(wall - after) === after ? wall - after : wall - before;
  }

  private offsetOnDay(day: number): number {
    const offset = this.offsetsByDay.get(day) ?? this.offsetAt(day * DAY);
    this.offsetsByDay.set(day, offset);
    return offset;
  }

  private offsetAt(instant: number): number {
    return millisecondsOf(this.format.format(instant).split('GMT')[1] ?? '');
  }
}

function millisecondsOf(offset: string): number {
  const [, sign, hours = 0, minutes = 0] = /^([+-])(\d\d):?(\d\d)?/.exec(offset) ?? [];
  return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
}
