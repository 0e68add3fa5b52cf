import { expect, it } from 'vitest';
import { WallClock } from '../../../../src/tools/import/values/wall-clock';

it.each([
  ['Europe/Paris', '2030-01-15 12:00:00', '2030-01-15T11:00:00Z'],
  ['Europe/Paris', '2030-07-15 12:00:00.25', '2030-07-15T10:00:00.250Z'],
  ['Europe/Paris', '2030-03-31 01:59:59', '2030-03-31T00:59:59Z'],
  ['Europe/Paris', '2030-03-31 02:30:00', '2030-03-31T01:30:00Z'],
  ['Europe/Paris', '2030-03-31 03:00:00', '2030-03-31T01:00:00Z'],
  ['Europe/Paris', '2030-10-27 02:30:00', '2030-10-27T00:30:00Z'],
  ['Europe/Paris', '2030-10-27 03:00:00', '2030-10-27T02:00:00Z'],
  ['America/St_Johns', '2030-01-15 12:00:00', '2030-01-15T15:30:00Z'],
  ['Pacific/Auckland', '2030-04-07 02:30:00', '2030-04-06T13:30:00Z'],
  ['UTC', '2030-01-15T12:00:00', '2030-01-15T12:00:00Z'],
  ['Asia/Tokyo', '2030-01-15 12:00:00+05:30', '2030-01-15T06:30:00Z'],
  ['Asia/Tokyo', '2030-01-15 12:00:00-02', '2030-01-15T14:00:00Z'],
])('in %s reads %s as %s', (zone, text, instant) => {
  expect(new WallClock(zone).read(text)).toBe(Date.parse(instant));
});

it.each(['', '0000-00-00 00:00:00', 'infinity', '2030-13-01 00:00:00'])('reads no time in %j', (text) => {
  expect(new WallClock('UTC').read(text)).toBeUndefined();
});
