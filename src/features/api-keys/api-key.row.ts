import { Injectable } from '@nestjs/common';
import { type Html, html } from '../../base/html/html';
import { phrase } from '../../core/messages/phrase';
import type { ActiveSession } from '../../core/sessions/active-session';
import type { AccountRows } from '../../web/pages/account-overview';
import { waitingNotice } from '../../web/pages/notice';
import { type AccountRow, firstFew } from '../../web/pages/views/account.view';
import { hiddenFields } from '../../web/pages/views/parts';
import type { Visit } from '../../web/pages/visit';
import type { ApiKey } from './api-key';
import { ApiKeyService } from './api-key.service';

function item(visit: Visit, { id, name, hint, permissions, expiresAt, lastUsedAt }: ApiKey): Html {
  const { text } = visit;
  const fact = (code: string, time: Date | null) =>
    time && html`<span>${phrase(text(code), { time: visit.time(time) }).html}</span>`;
  const limits = permissions?.length === 0 ? text('page_api_key_none') : permissions?.join(', ');
  return html`<li>
    <div id="api-key-${id}">
      <p><bdi>${name}</bdi></p>
      <p class="gh-hint gh-facts">
        <bdi dir="ltr" translate="no">${hint}</bdi> ${limits && html`<bdi>${limits}</bdi>`}
        ${fact('page_api_key_used', lastUsedAt)} ${fact('page_api_key_expires', expiresAt)}
      </p>
    </div>
    <form method="post" action="${visit.path('api-keys/revoke')}">
      ${hiddenFields({ apiKey: String(id) })}
      <button class="gh-button gh-quiet" aria-describedby="api-key-${id}">${text('page_api_key_revoke')}</button>
    </form>
  </li>`;
}

@Injectable()
export class ApiKeyRow implements AccountRows {
  constructor(private readonly keys: ApiKeyService) {}

  async rowsFor(visit: Visit, { user }: ActiveSession): Promise<AccountRow[]> {
    if (!visit.isOn('api-keys')) return [];
    const row = { group: 'login', title: 'page_api_keys' } as const;
    const all = await this.keys.list(user.id);
    if (all.length === 0)
      return [{ ...row, state: [visit.text('page_api_keys_intro')], actions: [{ page: 'api-keys' }] }];
    const content = html`<ul class="gh-list">
        ${all.map((apiKey) => item(visit, apiKey))}
      </ul>
      <div class="gh-actions">
        <a class="gh-button gh-quiet" href="${visit.path('api-keys')}">${visit.text('page_api_key_create')}</a>
      </div>`;
    const open = visit.values.has('apiKey') || waitingNotice(visit) === 'api_key_revoked';
    const state = firstFew(all.map(({ name }) => html`<bdi>${name}</bdi>`));
    return [{ ...row, state, panel: { label: 'page_show', content, open } }];
  }
}
