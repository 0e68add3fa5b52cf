import { describe, expect, it } from 'vitest';
import { Duration } from '../../../../src/base/options/duration';
import { formatPhpDate } from '../../../../src/tools/phpauth/settings/php-date';

// The expected values in this file are those of PHP 8.2.

describe('a duration', () => {
  const starts = ['2027-01-31T12:00Z', '2028-02-29T23:30Z'];

  it.each([
    ['+30 minutes', '2027-01-31T12:30Z', '2028-03-01T00:00Z'],
    ['30 minutes', '2027-01-31T12:30Z', '2028-03-01T00:00Z'],
    ['+30minutes', '2027-01-31T12:30Z', '2028-03-01T00:00Z'],
    ['+30 Minutes', '2027-01-31T12:30Z', '2028-03-01T00:00Z'],
    ['+ 30 min', '2027-01-31T12:30Z', '2028-03-01T00:00Z'],
    ['+0 minutes', '2027-01-31T12:00Z', '2028-02-29T23:30Z'],
    ['+90 sec', '2027-01-31T12:01:30Z', '2028-02-29T23:31:30Z'],
    ['+1 hour', '2027-01-31T13:00Z', '2028-03-01T00:30Z'],
    ['+24 hours', '2027-02-01T12:00Z', '2028-03-01T23:30Z'],
    ['+1 day', '2027-02-01T12:00Z', '2028-03-01T23:30Z'],
    ['+1 week', '2027-02-07T12:00Z', '2028-03-07T23:30Z'],
    ['+1 fortnight', '2027-02-14T12:00Z', '2028-03-14T23:30Z'],
    ['+1 month', '2027-03-03T12:00Z', '2028-03-29T23:30Z'],
    ['+3 months', '2027-05-01T12:00Z', '2028-05-29T23:30Z'],
    ['+1 year', '2028-01-31T12:00Z', '2029-03-01T23:30Z'],
    ['+1 week 2 days 4 hours', '2027-02-09T16:00Z', '2028-03-10T03:30Z'],
    ['+1 day -2 hours', '2027-02-01T10:00Z', '2028-03-01T21:30Z'],
    ['next week', '2027-02-01T12:00Z', '2028-03-06T23:30Z'],
    ['next month', '2027-03-03T12:00Z', '2028-03-29T23:30Z'],
    ['tomorrow', '2027-02-01T00:00Z', '2028-03-01T00:00Z'],
    ['now +1 day', '2027-02-01T12:00Z', '2028-03-01T23:30Z'],
    ['tomorrow +2 hours', '2027-02-01T02:00Z', '2028-03-01T02:00Z'],
  ])('%j ends where strtotime says', (text, ...ends) => {
    expect(starts.map((start) => Duration.from(text).after(new Date(start)))).toEqual(ends.map((end) => new Date(end)));
  });

  it.each(['thirty minutes', '+30 mintues', '+1 day and 2 hours', 'nowhere', ''])(
    '%j is refused, as by strtotime',
    (text) => {
      expect(Duration.from(text)).toBeUndefined();
    },
  );

  it.each(['-5 minutes', '1 day ago', '+1 hour -2 hours', 'yesterday', '1800', '+1.5 hours'])(
    '%j is refused, since strtotime reads the past or not what is meant',
    (text) => {
      expect(Duration.from(text)).toBeUndefined();
    },
  );
});

describe('a date format', () => {
  const formats = [
    'd D j l N S w z W F m M n t L o X x Y y',
    'a A B g G h H i s u v e I O P p T Z U',
    'c | r | \\\\a\\\\t Q é',
  ];

  it.each([
    [
      'UTC',
      '2027-01-01T00:05:09Z',
      '01 Fri 1 Friday 5 st 5 0 53 January 01 Jan 1 31 0 2026 +2027 2027 2027 27',
      'am AM 045 12 0 12 00 05 09 000000 000 UTC 0 +0000 +00:00 Z UTC 0 1798761909',
      '2027-01-01T00:05:09+00:00 | Fri, 01 Jan 2027 00:05:09 +0000 | \\am\\31 Q é',
    ],
    [
      'Europe/Paris',
      '2028-07-22T21:30:00Z',
      '22 Sat 22 Saturday 6 nd 6 203 29 July 07 Jul 7 31 1 2028 +2028 2028 2028 28',
      'pm PM 937 11 23 11 23 30 00 000000 000 Europe/Paris 1 +0200 +02:00 +02:00 CEST 7200 1847914200',
      '2028-07-22T23:30:00+02:00 | Sat, 22 Jul 2028 23:30:00 +0200 | \\pm\\31 Q é',
    ],
    [
      'America/St_Johns',
      '2029-12-31T15:30:00Z',
      '31 Mon 31 Monday 1 st 1 364 01 December 12 Dec 12 31 0 2030 +2029 2029 2029 29',
      'pm PM 687 12 12 12 12 00 00 000000 000 America/St_Johns 0 -0330 -03:30 -03:30 NST -12600 1893425400',
      '2029-12-31T12:00:00-03:30 | Mon, 31 Dec 2029 12:00:00 -0330 | \\pm\\31 Q é',
    ],
    [
      'Australia/Sydney',
      '2028-02-12T13:00:59Z',
      '13 Sun 13 Sunday 7 th 0 43 06 February 02 Feb 2 29 1 2028 +2028 2028 2028 28',
      'am AM 584 12 0 12 00 00 59 000000 000 Australia/Sydney 1 +1100 +11:00 +11:00 AEDT 39600 1833973259',
      '2028-02-13T00:00:59+11:00 | Sun, 13 Feb 2028 00:00:59 +1100 | \\am\\29 Q é',
    ],
    [
      'America/Sao_Paulo',
      '2027-03-03T15:00:00Z',
      '03 Wed 3 Wednesday 3 rd 3 61 09 March 03 Mar 3 31 0 2027 +2027 2027 2027 27',
      'pm PM 666 12 12 12 12 00 00 000000 000 America/Sao_Paulo 0 -0300 -03:00 -03:00 -03 -10800 1804086000',
      '2027-03-03T12:00:00-03:00 | Wed, 03 Mar 2027 12:00:00 -0300 | \\pm\\31 Q é',
    ],
  ])('is written as by date() in %s', (zone, time, ...texts) => {
    expect(formats.map((format) => formatPhpDate(format, new Date(time), zone))).toEqual(texts);
  });
});
