import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { BUNDLED_LANGUAGES } from '../../../src/base/package/language-tag';
import { widgetLanguage } from '../../../src/core/captcha/widget-language';

const codesFor = (tag) =>
  ['recaptcha', 'hcaptcha', 'turnstile', 'altcha'].map((provider) => widgetLanguage(provider, tag) ?? '-').join(' ');

/** Every other bundled language goes by its first two letters in all four. */
const BUNDLED = {
  'bs-BA': '- bs - bs',
  'en-GB': 'en-GB en en en',
  'es-MX': 'es-419 es es es-419',
  'fr-FR': 'fr fr fr fr-fr',
  'nb-NO': 'no no nb nb',
  'ps-AF': '- ps - -',
  'pt-BR': 'pt-BR pt pt pt-br',
  'zh-CN': 'zh-CN zh-CN zh-cn zh-cn',
  'zh-TW': 'zh-TW zh-TW zh-tw zh-tw',
};

it.each(BUNDLED_LANGUAGES)('names %s as each widget does', (tag) => {
  expect(codesFor(tag)).toBe(BUNDLED[tag] ?? Array(4).fill(tag.slice(0, 2)).join(' '));
});

it.each([
  ['de-AT', 'de-AT de de de'],
  ['en-US', 'en en en en'],
  ['es', 'es es es es-es'],
  ['es-AR', 'es-419 es es es-419'],
  ['fil-PH', 'fil tl tl -'],
  ['fr-BE', 'fr fr fr fr-fr'],
  ['fr-CA', 'fr-CA fr fr fr-ca'],
  ['he-IL', 'iw he he he'],
  ['jv', '- jw - -'],
  ['pt-AO', 'pt-PT pt pt pt-pt'],
  ['sr-Latn', 'sr sr sr sr'],
  ['zh-Hans-HK', 'zh-CN zh-CN zh-cn zh-cn'],
  ['zh-Hant', 'zh-TW zh-TW zh-tw zh-tw'],
  ['zh-HK', 'zh-HK zh-TW zh-tw zh-hk'],
  ['qaa', '- - - -'],
])('names %s, which a host may add', (tag, codes) => {
  expect(codesFor(tag)).toBe(codes);
});

it('knows every language of the ALTCHA bundle that the pages serve', () => {
  const bundle = readFileSync('node_modules/altcha/dist/i18n/all.js', 'utf8');
  const codes = [...bundle.matchAll(/i18n\.set\("([\w-]+)"/g)].map(([, code]) => code);
  expect(codes.length).toBeGreaterThan(50);
  expect(codes.map((code) => widgetLanguage('altcha', code))).toEqual(codes);
});
