import { readFileSync, readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { ERROR_STATUS, SUCCESS_CODES } from '../../../src';
import { BUNDLED_LANGUAGES } from '../../../src/base/package/language-tag';

const read = (tag) => JSON.parse(readFileSync(`i18n/${tag}.json`, 'utf8'));
const english = read('en-GB');
const placeholders = (catalog) =>
  Object.fromEntries(
    Object.entries(catalog).map(([code, text]) => [code, [...new Set(text.match(/\{[^}]*\}/g))].sort()]),
  );

describe('i18n/', () => {
  it('has a file for each of the 32 languages, and a message for each code', () => {
    expect(readdirSync('i18n').sort()).toEqual(BUNDLED_LANGUAGES.map((tag) => `${tag}.json`).sort());
    expect(BUNDLED_LANGUAGES).toHaveLength(32);
    expect([...Object.keys(ERROR_STATUS), ...SUCCESS_CODES].filter((code) => !english[code])).toEqual([]);
  });

  it.each(BUNDLED_LANGUAGES.slice(1))('%s has the English keys and placeholders, in its own words', (tag) => {
    const catalog = read(tag);
    expect(placeholders(catalog)).toEqual(placeholders(english));
    const unfit = ([code, text]) =>
      !text ||
      text !== text.trim().normalize('NFC') ||
      /[<>]/.test(text) ||
      (text === english[code] && text.length > 20);
    expect(Object.entries(catalog).filter(unfit)).toEqual([]);
  });
});
