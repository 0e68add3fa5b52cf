import { type Html, html } from '../../../base/html/html';
import type { CaptchaInfo } from '../../../core/captcha/captcha';
import { widgetLanguage } from '../../../core/captcha/widget-language';
import type { Visit } from '../visit';
import { fieldView } from './field.view';
import type { Widget } from './view';

// As each provider's documentation lists them.
const GOOGLE = 'https://www.google.com/recaptcha/';
const RECAPTCHA = {
  script: [GOOGLE, 'https://www.gstatic.com/recaptcha/'],
  frame: [GOOGLE, 'https://recaptcha.google.com/recaptcha/'],
  connect: [GOOGLE],
};
const HCAPTCHA = ['https://hcaptcha.com', 'https://*.hcaptcha.com'];
const CLOUDFLARE = 'https://challenges.cloudflare.com';

function ownWidget(visit: Visit): Html {
  const { language, text, config } = visit;
  const field = { name: 'captcha', label: text('page_captcha'), required: true, autocomplete: 'off', literal: true };
  return (
    config.pages.captchaWidget?.({ language, text }) ??
    fieldView(visit, { ...field, type: 'text' }, { form: 'check', errors: [], focus: false })
  );
}

function withQuery(url: string, values: Record<string, string | undefined>): string {
  const query = Object.entries(values).flatMap(([name, value]) =>
    value ? `${name}=${encodeURIComponent(value)}` : [],
  );
  return query.length > 0 ? `${url}?${query.join('&')}` : url;
}

export function captchaWidget(info: CaptchaInfo, visit: Visit): Widget {
  if (info.provider === 'custom') return { markup: ownWidget(visit) };
  const language = widgetLanguage(info.provider, visit.language);
  const boxed = (widget: Html) =>
    html`<div class="gh-captcha">
      ${widget}
      <noscript><p class="gh-alert">${visit.text('page_captcha_needs_script')}</p></noscript>
    </div>`;
  switch (info.provider) {
    case 'altcha': {
      const challenge = JSON.stringify(info.challenge);
      return {
        markup: boxed(
          html`<altcha-widget
            name="captcha"
            auto="onload"
            language="${language ?? ''}"
            challenge="${challenge}"
          ></altcha-widget>`,
        ),
        assets: ['altcha.css', 'altcha.js'],
      };
    }
    case 'recaptcha': {
      const { siteKey, action } = info;
      const scored = info.version === 3;
      return {
        markup: boxed(
          scored
            ? html`<input type="hidden" name="captcha" data-sitekey="${siteKey}" data-action="${action}" />`
            : html`<div class="g-recaptcha" data-sitekey="${siteKey}"></div>`,
        ),
        assets: ['captcha.js'],
        script: withQuery(`${GOOGLE}api.js`, { hl: language, render: scored ? siteKey : undefined }),
        sources: RECAPTCHA,
      };
    }
    case 'hcaptcha':
      return {
        markup: boxed(html`<div class="h-captcha" data-sitekey="${info.siteKey}"></div>`),
        assets: ['captcha.js'],
        script: withQuery('https://js.hcaptcha.com/1/api.js', { hl: language }),
        sources: { script: HCAPTCHA, frame: HCAPTCHA, style: HCAPTCHA, connect: HCAPTCHA },
      };
    case 'turnstile':
      return {
        markup: boxed(
          html`<div
            class="cf-turnstile"
            data-sitekey="${info.siteKey}"
            data-language="${language ?? 'auto'}"
            data-response-field-name="captcha"
          ></div>`,
        ),
        assets: ['captcha.js'],
        script: `${CLOUDFLARE}/turnstile/v0/api.js`,
        sources: { script: [CLOUDFLARE], frame: [CLOUDFLARE] },
      };
  }
}
