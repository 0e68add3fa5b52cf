import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { readTime } from '../../../src/tools/import/values/times';
import { WallClock } from '../../../src/tools/import/values/wall-clock';
import { HASH, fileWith, moveIn } from './support';

const ROWS = [
  ['id', 'email', 'password_hash', 'created_at', 'verified', 'roles', 'username', 'city'],
  ['9007199254740993', 'ada@example.org', HASH, '2024-01-31 09:30:00', 'true', 'admin', 'ada', 'Zürich'],
  ['b', 'grace@example.org', '', '2024-02-01 00:00:00', 'false', '', 'grace', 'Œuf “€”'],
];
const csv = (rows = ROWS, delimiter = ',', end = '\n') => rows.map((row) => row.join(delimiter) + end).join('');
const records = ROWS.slice(1).map((row) => Object.fromEntries(row.map((cell, at) => [ROWS[0][at], cell])));
const lines = records.map((record) => JSON.stringify(record).replace(/"(9\d+|true|false)"/g, '$1'));
const changed = (from, to) => csv().replace(from, to);
const windows1252 = (text) =>
  Buffer.from(
    text.replace(/[Œ“€”]/g, (letter) => ({ Œ: '\x8c', '“': '\x93', '€': '\x80', '”': '\x94' })[letter]),
    'latin1',
  );

it.each([
  ['clean', csv()],
  ['with a byte-order mark and CRLF', `\uFEFF${csv(ROWS, ',', '\r\n')}`],
  ['with old Mac line ends', csv(ROWS, ',', '\r')],
  ['in UTF-16 with tabs', Buffer.from(`\uFEFF${csv(ROWS, '\t', '\r\n')}`, 'utf16le')],
  ['in UTF-16BE with no mark', Buffer.from(csv(), 'utf16le').swap16()],
  ['in a code page that is named', windows1252(csv()), '--charset', 'Windows 1252'],
  ['gzipped', gzipSync(csv())],
  ['with semicolons, a title and empty rows', `sep=;\n"Email" list, 2024\nEmail\n\n${csv(ROWS, ';', '\n;;;\n \n')}`],
  ['with quotes and stray spaces', csv(ROWS.map((row) => row.map((cell) => ` " ${cell} " `)))],
  [
    'with other spellings of its header',
    changed(/.*/, 'User ID, E-Mail Address ,PasswordHash,Created At,EMAIL_VERIFIED,Role,User Name,CITY'),
  ],
  ['joined from two', csv(ROWS.slice(0, 2)) + `\uFEFF${csv([ROWS[0], ROWS[2]])}`],
  ['with NULL, yes and no', changed('true', 'Yes').replace(',false,', ',0,\\N').replace('org,,', 'org,NULL,')],
  [
    'with American dates',
    changed('2024-01-31 09:30:00', '1/31/2024 9:30 AM').replace('2024-02-01 00:00:00', '2/1/24'),
    '--dates',
    'MDY',
  ],
  ['with unusual names', changed('email,password_hash', 'Contact,pw'), '--map', 'email=contact, password hash=PW'],
  ['as JSON Lines', `\uFEFF${lines.join('\r\n\r\n')}`],
  ['as a JSON list', `[${lines}]`],
  ['as JSON in a wrapper', JSON.stringify({ total: 2, users: records }, null, 2)],
  [
    'as JSON with a nested address',
    lines.join('\n').replace(/"email":("[^"]*")/g, '"contact":{"mail":$1}'),
    '--map',
    'email=contact.mail',
  ],
])('gives one result for a file %s', async (_, content, ...flags) => {
  const moved = await moveIn('csv', fileWith(content), ['--profile', 'city', ...flags]);
  expect(moved.problem).toBeUndefined();
  expect(await moved.people()).toEqual({
    '9007199254740993': 'ada active verified #admin @ada',
    b: 'grace active unverified @grace',
  });
  expect(await moved.rows('users')).toMatchObject([
    { password_hash: HASH, created_at: Date.UTC(2024, 0, 31, 9, 30), profile: '{"city":"Zürich"}' },
    { password_hash: null, created_at: Date.UTC(2024, 1, 1), profile: '{"city":"Œuf “€”"}' },
  ]);
});

it.each(
  [
    [windows1252(csv()), /^Line 2 is not utf-8.*--charset/],
    [
      `Title\n${changed('2024-02-01 00:00:00', '01/02/2024')}`,
      /^In line 4, the column created_at could .* --dates dmy/,
    ],
    [changed('2024-02-01', '2024-02-30'), /^In line 3, the column created_at is not a time/],
    [changed('true', HASH), /^In line 2, the column verified is neither/],
    [changed('verified', 'status'), /^In line 2, the column status is not a status.*--map active=/],
    [changed(HASH, `${HASH},more`), /^Line 2 has a cell count of 9, and the header of 8/],
    [changed(/,false.*/, ''), /^Line 3 has a cell count of 4/],
    [changed(HASH, `"${HASH}`), /^Line 2 opens a quote/],
    [changed(HASH, 'x'.repeat(1_200_000)), /^Line 2 is over 1000000 characters/],
    [changed('city', 'email'), /^Line 1 names the column email twice/],
    [csv(ROWS.slice(1)), /None of the first 50 lines is a header/],
    [csv(), /^There is no column nope. The source has: id, email/, '--map', 'roles=nope'],
    [csv(), /^There is no column town/, '--metadata', 'town'],
    ['PK\x03\x04', /spreadsheet or an archive/],
    [`${lines[0]}\n${lines[1].replace(':', ' ')}`, /^Line 2 is not valid JSON/],
    [`[\n${lines[0]},\n${lines[1]}`, /^Line 3 ends in the middle/],
    [`${lines[0]}\n"${HASH}"`, /^Line 2 holds something that is not an object/],
    [`{"email":"${'x'.repeat(5_000_000)}"}`, /^Line 1 is in a record of over/],
    [`// Users\n${lines[0]}`, /^Line 1 is not valid JSON/],
    ['{"name":"Ada"}', /No column holds the addresses.*has: name/],
  ].map(([content, problem, ...flags]) => [problem, content, flags]),
)('writes nothing, quotes nothing, and says %s', async (problem, content, flags) => {
  const moved = await moveIn('csv', fileWith(content), flags);
  expect([moved.code, moved.problem, await moved.rows('users')]).toEqual([3, expect.stringMatching(problem), []]);
  expect(moved.out + moved.err).not.toMatch(/\$2b|@example/);
});

it.each([
  [['--format', 'excel'], /--format is one of/],
  [['--format', 'phpauth'], /A file needs --format/],
  [['--config-table', 'x'], /--config-table does not go with --format csv/],
  [['--map', 'colour=x'], /FIELD is one of id, email/],
  [['--dates', 'ymd'], /dmy or mdy/],
  [['--from', 'https://127.0.0.1/users.csv'], /Download an export first/],
  [['--from', 'sqlite:users.db'], /give --format table/],
  [['--sync', '--map', 'id='], /--sync needs the users' ids/],
])('refuses the flags %j', async (flags, problem) => {
  const moved = await moveIn('csv', fileWith(csv(), 'users.csv'), flags);
  expect([moved.code, moved.problem]).toEqual([2, expect.stringMatching(problem)]);
});

describe('a time', () => {
  const read = (text, order?) => readTime(text, new WallClock('Europe/Paris'), order);

  it.each([
    ...[
      '2024-01-31T09:30:00Z',
      '2024-01-31 09:30:00 UTC',
      '2024-01-31 11:30:00.000000+02',
      '2024/1/31 10:30',
      '31.01.2024 10:30',
    ],
    ...[
      '31/01/2024 10:30:00',
      '1/31/24 10:30 am',
      'January 31st, 2024 at 10:30 AM',
      '31-Jan-24 10:30',
      '20240131103000',
    ],
    ...[
      'Wed, 31 Jan 2024 09:30:00 GMT',
      'Wed Jan 31 2024 04:30:00 GMT-0500 (Eastern Standard Time)',
      'Wed Jan 31 09:30:00 UTC 2024',
    ],
    ...['1706693400', '1706693400.0', '1706693400000', '1706693400000000', '45322.4375'],
  ])('is read from %s', (text) => expect(read(text)).toBe(Date.UTC(2024, 0, 31, 9, 30)));

  it('is never guessed', () => {
    expect(['01/02/2024', '24-01-31', '1-2-2024'].map((text) => read(text))).toEqual(Array(3).fill('ambiguous'));
    const unreadable = ['2024-13-01', '2024-01-31 25:00', '2024-01-31 10:30 CET', '31 Foo 2024', '7', 'yesterday'];
    expect([...unreadable.map((text) => read(text)), read('31/01/2024', 'mdy')]).toEqual(Array(7).fill(undefined));
    expect(read('1/2/2024 12:05 AM', 'dmy')).toBe(Date.UTC(2024, 0, 31, 23, 5));
  });
});
