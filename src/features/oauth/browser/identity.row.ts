import { Injectable } from '@nestjs/common';
import { type Html, html } from '../../../base/html/html';
import { phrase } from '../../../core/messages/phrase';
import type { ActiveSession } from '../../../core/sessions/active-session';
import type { AccountRows } from '../../../web/pages/account-overview';
import { waitingNotice } from '../../../web/pages/notice';
import { type AccountRow, firstFew } from '../../../web/pages/views/account.view';
import { hiddenFields } from '../../../web/pages/views/parts';
import type { Visit } from '../../../web/pages/visit';
import { type Identity, IdentityStore } from '../identity.store';
import { providersIn } from '../oauth.options';
import { Providers } from '../providers/providers';

function item(visit: Visit, { id, name, lastUsedAt }: Identity, label: string): Html {
  const used = lastUsedAt && phrase(visit.text('page_identity_used'), { time: visit.time(lastUsedAt) }).html;
  return html`<li>
    <div id="identity-${id}">
      <p><bdi>${label}</bdi></p>
      <p class="gh-hint gh-facts">${name && html`<bdi>${name}</bdi>`} ${used && html`<span>${used}</span>`}</p>
    </div>
    <form method="post" action="${visit.path('identities/unlink')}">
      ${hiddenFields({ identity: String(id) })}
      <button class="gh-button gh-quiet" aria-describedby="identity-${id}">
        ${visit.text('page_identity_unlink')}
      </button>
    </form>
  </li>`;
}

const linkButton = (visit: Visit, { name, label }: { name: string; label: string }) =>
  html`<form method="post" action="${visit.path('oauth/link')}">
    ${hiddenFields({ provider: name })}
    <button class="gh-button gh-quiet" data-provider="${name}">
      <span>${phrase(visit.text('page_identity_link'), { provider: label }).html}</span>
    </button>
  </form>`;

@Injectable()
export class IdentityRow implements AccountRows {
  constructor(
    private readonly store: IdentityStore,
    private readonly providers: Providers,
  ) {}

  async rowsFor(visit: Visit, { user }: ActiveSession): Promise<AccountRow[]> {
    const all = visit.isRouteOn('identities') ? await this.store.allOf(user.id) : [];
    const offered = visit.isRouteOn('oauth/link') ? providersIn(visit.config) : [];
    if (all.length + offered.length === 0) return [];
    const labelOf = ({ provider }: Identity) => this.providers.labelOf(provider);
    const content = [
      all.length > 0 &&
        html`<ul class="gh-list">
          ${all.map((identity) => item(visit, identity, labelOf(identity)))}
        </ul>`,
      offered.length > 0 &&
        html`<div class="gh-actions">${offered.map((provider) => linkButton(visit, provider))}</div>`,
    ];
    const labels = [...new Set(all.map(labelOf))].map((label) => html`<bdi>${label}</bdi>`);
    const open =
      visit.values.has('identity') || visit.values.has('provider') || waitingNotice(visit)?.startsWith('identity_');
    const state = labels.length > 0 ? firstFew(labels) : [visit.text('page_identities_intro')];
    return [{ group: 'login', title: 'page_identities', state, panel: { label: 'page_edit', content, open } }];
  }
}
