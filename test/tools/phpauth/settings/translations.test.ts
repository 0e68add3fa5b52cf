import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { MessageService } from '../../../../src';
import { EMAIL, PASSWORD } from '../../../support/app';
import { BASICS, asIni, folderWith, fromValues, loadFrom, problemsOf, startOn } from './support';

const ENGLISH = {
  password_short: '%d or more, 100%% sure.',
  email_activation_subject: 'Join %s',
  email_activation_body: '<a href=%1$s/%2$s>%3$s</a>',
  email_activation_altbody: 'Open %s/%s and type %s',
  email_reset_altbody: 'Reset at %1$s/%2$s',
  basket: '%2$s for %1$s',
};

function settingsWith(files, values = {}) {
  const inis = Object.entries(files).map(([name, texts]) => [`${name}.ini`, asIni(texts)]);
  return fromValues({ translation_source: 'ini', ...values }, { translations: folderWith(Object.fromEntries(inis)) });
}

async function activationMail(site, headers = {}) {
  await site.post('register', { email: EMAIL, password: PASSWORD }, headers);
  return (await site.mails('activation'))[0];
}

describe("translation_source 'ini'", () => {
  it("gives replies, and the host's own texts, their values", async () => {
    const site = await startOn(settingsWith({ en_GB: ENGLISH, de_DE: { password_short: 'Mindestens %1$s' } }));
    const short = async (headers?) => (await site.post('register', { email: EMAIL, password: 'x' }, headers)).body;
    expect((await short()).message).toBe('8 or more, 100% sure.');
    expect((await short({ 'accept-language': 'de-AT' })).message).toBe('Mindestens 8');
    expect(site.get(MessageService).text('basket', 'en', { 1: 'Ada', 2: 'Tea' })).toBe('Tea for Ada');
    expect(site.logs).toEqual([]);
  });

  it('writes mail, with values as text in the HTML', async () => {
    const mail = await activationMail(
      await startOn(settingsWith({ en_GB: ENGLISH }, { site_activation_page: '?a&<b>' })),
    );
    expect(mail).toMatchObject({
      subject: 'Join Forum',
      html: `<a href=https://forum.example/?a&amp;&lt;b&gt;>${mail.key}</a>`,
      text: `Open https://forum.example/?a&<b> and type ${mail.key}`,
    });
  });

  it.each([
    [undefined, 'https://forum.example/account/reset-password?key='],
    ['https://app.example/new/{key}', 'https://app.example/new/'],
  ])('links to wherever the page is (%s), and leaves the other part as it was', async (resetPage, link) => {
    const site = await startOn(settingsWith({ en_GB: ENGLISH }), { site: { resetPage } });
    await site.createUser();
    await site.post('request-reset', { email: EMAIL });
    const [mail] = await site.mails('reset');
    expect(mail.text).toBe(`Reset at ${link}${mail.key}`);
    expect(mail.html).toContain('Choose a new password');
  });

  it("decodes entities, except in a mail's HTML", async () => {
    const text = '&lt;Caf&eacute;&gt; ?a&copy=%3$s';
    const texts = {
      email_activation_subject: 'L&#039;&eacute;t&eacute;',
      email_activation_altbody: text,
      email_activation_body: text,
    };
    const mail = await activationMail(await startOn(settingsWith({ en_GB: texts })));
    expect(mail).toMatchObject({
      subject: "L'été",
      text: `<Café> ?a&copy=${mail.key}`,
      html: text.replace('%3$s', mail.key),
    });
  });

  it('never sends a mail that lacks its key', async () => {
    const settings = settingsWith({ en_GB: { email_activation_altbody: '%1$s/%2$s' } }, { site_activation_page: 'go' });
    const mail = await activationMail(await startOn(settings));
    expect(mail.text).toContain(`enter this one: ${mail.key}`);
  });

  it("adds a language, and keeps one language's mail from the others", async () => {
    const settings = settingsWith({ ko_KR: { email_activation_altbody: '키: %3$s' } }, { site_language: 'ko_KR' });
    expect((await activationMail(await startOn(settings))).text).toMatch(/^키: /);
    expect((await activationMail(await startOn(settings), { 'accept-language': 'en' })).text).toMatch(/^Welcome/);
  });

  it.each(['en-GB', 'en_GB', 'en'])('gives way to messages in %s', async (language) => {
    const messages = { [language]: { mail_activation_body: 'Mine.', password_short: 'Longer!' } };
    const site = await startOn(settingsWith({ en_GB: ENGLISH }), { messages });
    expect(site.get(MessageService).text('password_short')).toBe('Longer!');
    expect(await activationMail(site)).toMatchObject({ subject: 'Join Forum', text: expect.stringMatching(/^Mine\./) });
  });

  it('gives way to a template', async () => {
    const activation = () => ({});
    const { mail } = await loadFrom(settingsWith({ en_GB: ENGLISH }), { mail: { templates: { activation } } });
    expect(mail.templates).toMatchObject({ activation, reset: expect.any(Function) });
  });

  it('warns of a placeholder that has no value, and keeps the built-in text', async () => {
    const texts = { logged_in: 'Hello %s', email_reset_body: '%4$s', logged_out: '', account_deleted: 'Gone' };
    const { messages, warnings } = await loadFrom(settingsWith({ en_GB: texts }));
    expect(messages).toEqual({ 'en-GB': { account_deleted: 'Gone' } });
    expect(warnings).toEqual([
      expect.stringMatching(/^logged_in = "Hello %s" in .*en_GB\.ini is ignored/),
      expect.stringMatching(/^email_reset_body = "%4\$s" in /),
    ]);
  });

  it('finds the files beside the settings file, in any encoding', async () => {
    const folder = folderWith({
      'auth.ini': asIni({ ...BASICS, translation_source: 'ini' }),
      'languages/fr_FR.INI': Buffer.from('\ufefflogged_in = "Connecté"\r\n', 'utf16le'),
      'languages/se_SE.ini': 'logged_in = Inloggad',
      'languages/app.ini': 'not = a language!',
    });
    const { messages } = await loadFrom({ source: 'ini', path: join(folder, 'auth.ini') });
    expect(messages).toEqual({ 'fr-FR': { logged_in: 'Connecté' }, 'sv-SE': { logged_in: 'Inloggad' } });
  });

  it('says where it looked when there are none', async () => {
    const settings = settingsWith({});
    expect(await problemsOf(loadFrom(settings))).toEqual([
      `translation_source = "ini" in settings.values: no file such as en_GB.ini is in ${settings.translations}. Give settings.translations`,
    ]);
  });
});
