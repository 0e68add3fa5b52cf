import { expect, it } from 'vitest';
import { cleanCode } from '../../../src/features/two-factor/typed-code';

it('reads the digits of every script', () => {
  const written = Intl.supportedValuesOf('numberingSystem')
    .map((numberingSystem) => (9876543210).toLocaleString('en', { numberingSystem, useGrouping: false }))
    .filter((digits) => /^\p{Nd}+$/u.test(digits));
  expect(written).toEqual(expect.arrayContaining(['๙๘๗๖๕๔๓๒๑๐', '٩٨٧٦٥٤٣٢١٠', '۹۸۷۶۵۴۳۲۱۰']));
  expect(written.filter((digits) => cleanCode(digits) !== '9876543210')).toEqual([]);
});

it('reads a code without what typing and pasting add', () => {
  expect(cleanCode(' “123\u3164 456”.\r\n')).toBe('123456');
  expect(cleanCode('ABC–Ｏil\u200e')).toBe('abc011');
});
