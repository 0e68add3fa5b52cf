import fc from 'fast-check';
import { expect, it } from 'vitest';
import { checkUsername, usernameKey } from '../../../src/features/usernames/username-rules';

const LIMITS = { minLength: 1, maxLength: 64 };

function refusalOf(name) {
  try {
    checkUsername(name, LIMITS);
  } catch (error) {
    return error.code;
  }
}

it.each([
  'ada',
  'Ada.Lovelace-1_x',
  '007',
  'José',
  'Nguyễn',
  'Иван7',
  'محمد',
  'שרה',
  'हिन्दी',
  'น้ำผึ้ง',
  '山田たろうサーバー',
  '김철수',
  '张伟',
])('takes %s', (name) => expect(checkUsername(` ${name}\r\n`, LIMITS)).toBe(name.normalize('NFKC')));

it.each([
  ['an @', ['a@b', 'a＠b', 'a﹫b']],
  [
    'what is invisible',
    ['a\u200bb', 'a\u200db', 'a\u00adb', 'a\u202eb', 'a\u3164', '\u115f', 'a\ufe0f', 'a\u034fb', 'a\0b', 'a\u{e0061}'],
  ],
  ['mixed scripts', ['p\u0430ypal', '\u039fmega', 'adaا', '김たろう', 'a١']],
  ['letters that only imitate others', ['\u13aa\u13a0\u13aa', '\ua4ee\ua4d3\ua4ee']],
  [
    'spaces, signs and loose marks',
    ['a b', 'a/b', '<b>', "o'x", '😀', '.a', 'a-', 'a..b', '\u0301a', `a${'\u0301'.repeat(6)}`, '\ud800'],
  ],
])('refuses %s', (_, names) => {
  expect(names.filter((name) => refusalOf(name) !== 'username_invalid')).toEqual([]);
});

it('refuses what is long before it reads it', () => {
  expect([refusalOf('a'.repeat(65)), refusalOf('\ufdfa'.repeat(100_000))]).toEqual(['username_long', 'username_long']);
  expect(usernameKey('a'.repeat(1000))).toBeUndefined();
});

it('gives each letter one key in every case and form, which fits its column', () => {
  const unlike = [];
  for (let point = 0x30; point < 0x20000; point++) {
    const letter = String.fromCodePoint(point);
    if (!/\p{LC}/u.test(letter) || refusalOf(letter)) continue;
    const forms = [letter.toUpperCase(), letter.toLowerCase(), letter.normalize('NFD'), usernameKey(letter)];
    if (forms.some((form) => usernameKey(form) !== usernameKey(letter))) unlike.push(letter);
    if (usernameKey(letter).length * LIMITS.maxLength > 255) unlike.push(letter);
  }
  expect(unlike).toEqual([]);
});

it('finds every name that it takes by what was typed', () => {
  const typed = fc.string({ unit: fc.constantFrom(...'aZ9._ßẞİıiﬁＡé\u0301\u0307ǅΣς '), minLength: 1, maxLength: 8 });
  let taken = 0;
  const property = fc.property(typed, (name) => {
    if (refusalOf(name)) return;
    taken++;
    expect(usernameKey(checkUsername(name, LIMITS))).toBe(usernameKey(name) ?? 'a key');
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
  expect(taken).toBeGreaterThan(200);
});
