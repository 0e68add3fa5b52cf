import type { AuthErrorBody } from '../../../base/errors/auth.error';
import { type Html, html } from '../../../base/html/html';
import type { Visit } from '../visit';
import { links } from './parts';
import type { View } from './view';

export function messageView(title: string, message: string, footer?: Html): View {
  return { name: 'message', title, notice: message, body: html`${footer}` };
}

export function errorView(visit: Visit, error: AuthErrorBody): View {
  const body = links(visit, ['account']);
  return { name: 'message', title: visit.text('page_error'), error, alert: [error.message], body };
}

/** Leads on by itself. The link is for a browser that is set not to follow. */
export function onwardView(visit: Visit, path: string): View {
  const body = html`<a class="gh-button" href="${path}">${visit.text('page_continue')}</a>`;
  return { name: 'message', title: visit.text('page_login'), refresh: path, body };
}

export function recoveryCodesView(visit: Visit, notice: string, codes: string[]): View {
  const { text, config } = visit;
  const file = [config.site.name, visit.active()?.user.email, '', ...codes, ''].join('\n');
  const download = `data:text/plain;charset=utf-8;base64,${Buffer.from(file).toString('base64')}`;
  return {
    name: 'new-recovery-codes',
    title: text('page_recovery_codes'),
    notice: text(notice),
    body: html`<p class="gh-intro">${text('page_recovery_codes_intro')}</p>
      <ul class="gh-codes" dir="ltr" translate="no">
        ${codes.map((code) => html`<li><code>${code}</code></li>`)}
      </ul>
      <div class="gh-form">
        <a class="gh-button gh-quiet" href="${download}" download="recovery-codes.txt">${text('page_download')}</a>
        <a class="gh-button" href="${visit.next ?? visit.path('account')}">${text('page_continue')}</a>
      </div>`,
  };
}
