import { Injectable } from '@nestjs/common';
import { type Html, html } from '../../base/html/html';
import { phrase } from '../../core/messages/phrase';
import type { ActiveSession } from '../../core/sessions/active-session';
import type { AccountRows } from '../../web/pages/account-overview';
import { waitingNotice } from '../../web/pages/notice';
import { type AccountRow, firstFew } from '../../web/pages/views/account.view';
import { hiddenFields } from '../../web/pages/views/parts';
import type { Visit } from '../../web/pages/visit';
import { PasskeyService } from './passkey.service';
import type { Passkey } from './passkey.store';

function item(visit: Visit, { id, name, createdAt, lastUsedAt }: Passkey): Html {
  const { text } = visit;
  const fact = (code: string, time: Date) => html`<span>${phrase(text(code), { time: visit.time(time) }).html}</span>`;
  const button = (label: string, action: string) =>
    html`<button class="gh-button gh-quiet" formaction="${visit.path(action)}" aria-describedby="passkey-${id}">
      ${text(label)}
    </button>`;
  return html`<li>
    <form class="gh-item" method="post" action="${visit.path('passkeys/rename')}">
      ${hiddenFields({ passkey: String(id) })}
      <div class="gh-field">
        <input
          type="text"
          id="passkey-${id}"
          name="name"
          value="${name}"
          aria-label="${text('page_passkey_name')}"
          dir="auto"
          autocomplete="off"
        />
      </div>
      ${button('page_rename', 'passkeys/rename')} ${button('page_remove', 'passkeys/remove')}
      <p class="gh-hint gh-facts">
        ${fact('page_passkey_created', createdAt)} ${lastUsedAt && fact('page_passkey_used', lastUsedAt)}
      </p>
    </form>
  </li>`;
}

@Injectable()
export class PasskeyRow implements AccountRows {
  constructor(private readonly passkeys: PasskeyService) {}

  async rowsFor(visit: Visit, { user }: ActiveSession): Promise<AccountRow[]> {
    if (!visit.isOn('passkeys')) return [];
    const row = { group: 'login', title: 'page_passkeys' } as const;
    const all = await this.passkeys.list(user.id);
    if (all.length === 0)
      return [{ ...row, state: [visit.text('page_passkeys_intro')], actions: [{ page: 'passkeys' }] }];
    const content = html`<ul class="gh-list">
        ${all.map((passkey) => item(visit, passkey))}
      </ul>
      <div class="gh-actions">
        <a class="gh-button gh-quiet" href="${visit.path('passkeys')}">${visit.text('page_passkey_add')}</a>
      </div>`;
    const open = visit.values.has('passkey') || waitingNotice(visit)?.startsWith('passkey_');
    return [
      {
        ...row,
        state: firstFew(all.map(({ name }) => html`<bdi>${name}</bdi>`)),
        panel: { label: 'page_edit', content, open },
      },
    ];
  }
}
