import { type Html, html } from '../../../base/html/html';
import type { RoutedPage } from '../page-routes';
import type { Visit } from '../visit';

const LINK_TEXTS = {
  login: 'page_login',
  register: 'page_register',
  'forgot-password': 'page_forgot_password',
  'resend-activation': 'page_resend_activation',
  account: 'page_back_to_account',
} satisfies Partial<Record<RoutedPage, string>>;

export type LinkedPage = keyof typeof LINK_TEXTS;

/** Links to those of the pages that are on. The return address goes along. */
export function links(visit: Visit, pages: LinkedPage[]): Html {
  const anchors = pages.filter(visit.isOn).map((page) => {
    const next = page === 'account' ? undefined : visit.next;
    return html`<a href="${visit.path(page, { next })}">${visit.text(LINK_TEXTS[page])}</a>`;
  });
  return html`${anchors.length > 0 && html`<p class="gh-links">${anchors}</p>`}`;
}

export function hiddenFields(values: Record<string, string | undefined> = {}): Html {
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return html`${given.map(([name, value]) => html`<input type="hidden" name="${name}" value="${value}" />`)}`;
}

/** A form that is one button. */
export function buttonForm(visit: Visit, path: string, label: string): Html {
  return html`<form method="post" action="${visit.path(path)}">
    <button class="gh-button gh-quiet">${visit.text(label)}</button>
  </form>`;
}
