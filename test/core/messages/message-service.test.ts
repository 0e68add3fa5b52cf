import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { MessageService } from '../../../src';
import { checkOptions } from '../../../src/wiring/options';
import { EMAIL, PASSWORD, SITE, startApp } from '../../support/app';

const bundled = (tag) => JSON.parse(readFileSync(`i18n/${tag}.json`, 'utf8'));
const service = ({ language, ...options } = {}) =>
  new MessageService(checkOptions({ site: { ...SITE, language }, mail: { suppress: true }, ...options }));

describe('choosing a language', () => {
  it.each([
    ['de-AT', 'de-DE'],
    ['zh-HK', 'zh-TW'],
    ['zh-Hant', 'zh-TW'],
    ['zh', 'zh-CN'],
    ['zh-SG', 'zh-CN'],
    ['nl', 'nl-NL'],
    ['NL_be', 'nl-BE'],
    ['pt-PT', 'pt-BR'],
    ['sr-Latn', 'sr-RS'],
    ['gr_GR', 'el-GR'],
    ['se_SE', 'sv-SE'],
    ['no_NB', 'nb-NO'],
    ['no', 'nb-NO'],
    ['en-US', 'en-GB'],
    ['tlh, de;q=0.5, it ; Q=0.9', 'it-IT'],
    ['de;q=0, es;q=0.001', 'es-MX'],
    ['de;q=0', 'fr-FR'],
    ['*', 'fr-FR'],
    ['../../package, constructor, ;;,=', 'fr-FR'],
    [undefined, 'fr-FR'],
  ])('answers %s with %s', (header, tag) => {
    expect(service({ language: 'fr_FR' }).resolve(header)).toBe(tag);
  });

  it('knows which languages run right to left', () => {
    const messages = service();
    expect(messages.languages.filter((tag) => messages.direction(tag) === 'rtl')).toEqual(['ar-TN', 'fa-IR', 'ps-AF']);
  });

  it("takes the host's overrides, languages and own codes", () => {
    const messages = service({
      messages: {
        de: { logged_in: 'Servus!' },
        de_CH: { logged_out: 'Adieu!' },
        cy: { logged_in: 'Croeso!' },
        'en-GB': { basket: '{count} items for {name}' },
      },
    });
    expect(['de-DE', 'de-CH', 'cy-GB'].map((tag) => messages.text('logged_in', tag))).toEqual([
      'Servus!',
      'Servus!',
      'Croeso!',
    ]);
    expect(['de-DE', 'de-CH', 'cy'].map((tag) => messages.text('logged_out', tag))).toEqual([
      bundled('de-DE').logged_out,
      'Adieu!',
      'You are now logged out.',
    ]);
    expect(messages.text('basket', 'de', { count: 2, name: '{count}' })).toBe('2 items for {count}');
    expect(messages.text('constructor')).toBe('constructor');
  });
});

describe('in an app', () => {
  it("replies in the request's language, and mails in the user's", async () => {
    const site = await startApp({ password: { minScore: 3 } });
    const german = site.browser(undefined, { 'accept-language': 'de-AT,en;q=0.5' });
    const words = bundled('de-DE');
    const weak = await german.post('register', { email: EMAIL, password: 'password' });
    expect(weak.body.errors.map(({ message }) => message)).toEqual(weak.body.errors.map(({ code }) => words[code]));
    expect((await german.post('login', {})).body.errors[0].message).toBe(words.field_required);

    const replies = [await german.post('register', { email: EMAIL, password: PASSWORD }), await german.get('/orders')];
    expect(replies.map(({ body }) => body.message)).toEqual([words.register_success, words.not_logged_in]);
    for (const { headers } of [weak, ...replies]) expect(headers.get('content-language')).toBe('de-DE');

    await site.post('request-reset', { email: EMAIL }, { 'accept-language': 'ja' });
    expect(await site.mails('reset')).toMatchObject([
      { language: 'de-DE', subject: words.mail_reset_subject.replace('{site}', 'Shop') },
    ]);
  });
});
