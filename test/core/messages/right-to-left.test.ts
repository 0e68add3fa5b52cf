import { describe, expect, it } from 'vitest';
import { MailRenderer } from '../../../src/core/mail/mail.renderer';
import { phrase } from '../../../src/core/messages/phrase';
import { MAILS } from '../../../src/wiring/catalogs';
import { EMAIL, PASSWORD, startApp } from '../../support/app';
import { startPages } from '../../web/pages/support';

const ALI = '123.ali@example.org';
const KEY = '12ab'.repeat(12);
const ltr = (text) => `\u2066${text}\u2069`;

async function mailsIn(language) {
  const site = await startApp({ site: { name: '24 Shop!' }, mail: { showKey: true } });
  const params = { newEmail: ALI, ip: '2001:db8::', userAgent: 'Probe/1 (X11)', remaining: '9' };
  const mail = { to: EMAIL, language, at: Date.now(), key: KEY, expiresAt: Date.now(), params };
  return Promise.all(MAILS.kinds.map((kind) => site.get(MailRenderer).render({ ...mail, kind })));
}

describe('right-to-left text', () => {
  it.each(['ar', 'fa', 'ps'])('isolates the values in %s mail, and leaves links clean', async (language) => {
    const mails = await mailsIn(language);
    const mail = (wanted) => mails.find(({ kind }) => kind === wanted);
    for (const { subject, text, html } of mails) {
      expect(text).not.toMatch(/[^\u2066]24 Shop/);
      expect(subject).toContain(ltr('24 Shop!'));
      expect(html.split('<body')[1]).not.toMatch(/[\u2066-\u2069]|[^>]24 Shop/);
    }
    expect(mail('email-changed').text).toContain(ltr(ALI));
    expect(mail('email-changed').html).toContain(`<span dir="ltr">${ALI}</span>`);
    for (const value of ['2001:db8::', 'Probe/1 (X11)']) expect(mail('new-device').text).toContain(ltr(value));
    const { text, link } = mail('reset');
    expect(text.split(/\s/).filter((word) => word.includes(KEY))).toEqual([link, `\u2066${KEY}\u2069`]);
  });

  it('adds nothing invisible to left-to-right mail', async () => {
    for (const { subject, text, html } of await mailsIn('en')) expect(subject + text + html).not.toMatch(/\p{Cf}/u);
  });

  it('isolates a right-to-left value in a left-to-right message', () => {
    expect(phrase('At {site} ({n})', { site: 'متجر', n: 3 }).text).toBe(`At \u2067متجر\u2069 (${ltr(3)})`);
  });

  it('keeps a link whole that is put together from values', () => {
    const params = { siteUrl: 'https://shop.example', key: KEY, newEmail: ALI };
    const { text, html } = phrase('افتح {siteUrl}/a/{key} أو https://help.example/?to={newEmail}', params);
    expect(text).toBe(`افتح https://shop.example/a/${KEY} أو https://help.example/?to=${ALI}`);
    expect(String(html)).toContain(`<span dir="ltr">https://shop.example/a/${KEY}</span>`);
  });

  it('lets no value out of its place', () => {
    const { text, html } = phrase('المتصفح: {agent}.', { agent: '\u2069\u202e<b>{agent}' });
    expect(text).toBe(`المتصفح: ${ltr('<b>{agent}')}.`);
    expect(String(html)).toBe('المتصفح: <span dir="ltr">&lt;b&gt;{agent}</span>.');
  });

  it('isolates the values on pages', async () => {
    const { submit, open } = await startPages({ site: { name: '24 Shop!' } });
    const arabic = { 'accept-language': 'ar' };
    const fields = { email: `Ali <${ALI}>`, password: PASSWORD };
    const page = await submit('register', fields, arabic);
    expect(page.notice).toContain(ltr(ALI));
    expect(page.text).toContain(`${ltr('24 Shop!')}</title>`);
    expect((await open('confirm-email', arabic)).text).toContain('<span dir="ltr">24 Shop!</span>');
    expect((await submit('register', fields)).notice).toBe(`We have sent an email to ${ALI}. Open it to continue.`);
  });
});
