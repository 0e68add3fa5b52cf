import { html } from '../../base/html/html';
import type { View } from '../../web/pages/views/view';
import type { Visit } from '../../web/pages/visit';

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
