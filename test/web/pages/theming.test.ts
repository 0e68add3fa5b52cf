import { describe, expect, it } from 'vitest';
import { html } from '../../../src';
import { checkWith } from '../../../src/base/options/auth.config';
import { themeCss } from '../../../src/web/pages/assets/theme';
import { optionFields } from '../../../src/wiring/options';
import { EMAIL, PASSWORD } from '../../support/app';
import { startPages } from './support';

const STRICT =
  "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; font-src 'self'; " +
  "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

describe('a page', () => {
  it('cannot be framed or cached, and runs only our own scripts', async () => {
    const { open, logIn } = await startPages();
    for (const page of [await open('reset-password?key=abc'), await logIn()]) {
      expect(Object.fromEntries(page.headers)).toMatchObject({
        'content-security-policy': STRICT,
        'cache-control': 'no-store',
        'referrer-policy': 'strict-origin',
        'x-frame-options': 'DENY',
      });
    }
  });

  it("takes the host's logo, stylesheet, colours and sources", async () => {
    const { open } = await startPages({
      pages: {
        logo: 'https://img.example/logo.svg',
        stylesheet: 'https://css.example/shop.css',
        colors: { accent: ' #F60 ' },
        sources: { script: ['https://stats.example'] },
      },
    });
    const page = await open('login');
    expect(page.tags('img')).toEqual([{ src: 'https://img.example/logo.svg', alt: 'Shop' }]);
    const [ours, theirs] = page.tags('link').map(({ href }) => href);
    expect(theirs).toBe('https://css.example/shop.css');
    expect((await open(ours)).text).toContain('--gh-accent: #ff6600; --gh-on-accent: #000000;');
    expect(page.policy).toContain("script-src 'self' https://stats.example; style-src 'self' https://css.example;");
    expect(page.policy).toContain("img-src 'self' data: https://img.example");
  });

  it('gets a dark accent from the light one, unless it is given', () => {
    expect(themeCss({ colors: { accent: '#000000' } })).toMatch(/#000000; --gh-on-accent: #ffffff.*\n.*#8c8c8c/);
    expect(themeCss({ colors: { accent: '#000000' }, darkColors: { accent: '#ffcc00' } })).toMatch(/\n.*#ffcc00/);
    expect(themeCss({})).toBe('');
  });

  it("goes through the host's template and layout, which never see a password", async () => {
    const seen = [];
    const { logIn, open } = await startPages({
      pages: {
        layout: async (page, { head, content }) => `<html lang="${page.language}">${head}<body>Ours ${content}</body>`,
        templates: {
          login(page) {
            seen.push(page);
            const { action, extras, values } = page.form;
            return html`<form action="${action}">${extras} ${values.email}: ${page.error.message}</form>`;
          },
          register: (_, standard) => `${standard}<p>Terms apply.</p>`,
        },
      },
    });
    const page = await logIn({ next: '/cart' });
    expect([page.status, page.words]).toEqual([401, `Ours ${EMAIL}: The email address or password is incorrect.`]);
    expect([page.actions, page.input('next').value]).toEqual([['/account/login'], '/cart']);
    expect(JSON.stringify(seen)).not.toContain(PASSWORD);
    expect((await open('register')).words).toMatch(/^Ours Create an account .* Terms apply\.$/);
  });

  it("is still a page when the host's layout throws", async () => {
    const { open, logs } = await startPages({ pages: { layout: () => Promise.reject(new Error('No such partial')) } });
    expect(await open('login')).toMatchObject({ status: 503, heading: 'Something went wrong' });
    expect(logs.join()).toContain('No such partial');
  });

  it.each([
    [{ colors: { accent: 'red; }' } }, 'pages.colors.accent: must be a hex colour'],
    [{ logo: '//img.example/a.png' }, 'pages.logo: must be an http or https URL'],
    [{ stylesheet: 'https://a;b/x.css' }, 'pages.stylesheet: must be an http or https URL'],
    [{ sources: { img: ['a; script-src *'] } }, 'pages.sources.img[0]: must be one source'],
    [{ templates: { signin: () => '' } }, 'Did you mean pages.templates.login?'],
  ])('refuses %j', (pages, problem) => {
    expect(() => checkWith(optionFields.pages, pages, 'pages')).toThrow(problem);
  });
});
