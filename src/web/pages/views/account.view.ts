import type { AuthErrorBody } from '../../../base/errors/auth.error';
import { type Html, type HtmlValue, html } from '../../../base/html/html';
import type { PageName } from '../../../base/options/pages.options';
import type { User } from '../../../core/users/user.entity';
import type { Visit } from '../visit';
import { alertOf } from './form.view';
import { buttonForm } from './parts';
import type { Field, View } from './view';

const GROUPS = ['details', 'login', 'activity', 'danger'] as const;

/** One thing about an account: what it is, how it stands, and how to change it. */
export interface AccountRow {
  group: (typeof GROUPS)[number];
  /** The code of its heading. */
  title: string;
  /** A few short facts. */
  state: (Html | string)[];
  /** The pages that change it. A label is the code of a message; the default is the page's title. */
  actions?: { page: PageName; label?: string }[];
  /** What opens in place, for something that has no page of its own. */
  panel?: { label: string; content: HtmlValue; open?: boolean; fields?: Field[] };
}

export const badge = (label: string, good = false): Html =>
  html`<span class="gh-badge${!good && ' gh-plain'}">${label}</span>`;

/** For the state of a row that lists things: the first two, and how many more there are. */
export const firstFew = (names: AccountRow['state']): AccountRow['state'] =>
  names.length > 2 ? [...names.slice(0, 2), html`<bdi dir="ltr">+${names.length - 2}</bdi>`] : names;

function actionsOf(visit: Visit, { title, actions = [], group }: AccountRow): Html[] {
  return actions
    .filter(({ page }) => visit.isOn(page))
    .map(({ page, label = visit.catalog.named(page)?.title ?? page }) => {
      const style = `gh-button gh-quiet${group === 'danger' ? ' gh-risky' : ''}`;
      return html`<a class="${style}" href="${visit.path(page)}" aria-describedby="${title}">${visit.text(label)}</a>`;
    });
}

/** `details` opens without a script. Its summary is the whole row, so that the panel can have the full width. */
function rowMarkup(visit: Visit, row: AccountRow): Html {
  const { title, state, panel } = row;
  const about = html`<div class="gh-about">
    <h2 id="${title}">${visit.text(title)}</h2>
    <span class="gh-state">${state.map((fact, index) => [index > 0 && ' · ', fact])}</span>
  </div>`;
  if (!panel) {
    return html`<section class="gh-section gh-row" aria-labelledby="${title}">
      ${about} <span class="gh-actions">${actionsOf(visit, row)}</span>
    </section>`;
  }
  return html`<details class="gh-section" ${panel.open && html`open`}>
    <summary class="gh-row">
      ${about}
      <span class="gh-actions"><span class="gh-button gh-quiet gh-opener">${visit.text(panel.label)}</span></span>
    </summary>
    <div class="gh-panel">${panel.content}</div>
  </details>`;
}

export function accountView(visit: Visit, user: User, rows: AccountRow[], error?: AuthErrorBody): View {
  const ordered = GROUPS.flatMap((name) => rows.filter(({ group }) => group === name));
  const body = html`<div class="gh-identity">
      <bdi dir="ltr">${user.email}</bdi>
      ${visit.isOn('logout') && buttonForm(visit, 'logout', 'page_logout')}
    </div>
    <div class="gh-rows">${ordered.map((row) => rowMarkup(visit, row))}</div>`;
  const fields = rows.flatMap(({ panel }) => panel?.fields ?? []);
  return { name: 'account', title: visit.text('page_account'), body, error, alert: alertOf(visit, fields, error) };
}
