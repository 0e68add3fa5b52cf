import type { AuthErrorBody } from '../../../base/errors/auth.error';
import { type Html, type HtmlValue, html } from '../../../base/html/html';
import type { PageName } from '../../../base/options/pages.options';
import type { Visit } from '../visit';

/** Links to those of the pages that are on. The return address goes along. */
export function links(visit: Visit, pages: PageName[], query = { next: visit.next }): Html {
  const anchors = pages.filter(visit.isOn).map((page) => {
    return html`<a href="${visit.path(page, page === 'account' ? {} : query)}"
      >${visit.text(visit.catalog.named(page)?.title ?? page)}</a
    >`;
  });
  return html`${anchors.length > 0 && html`<p class="gh-links">${anchors}</p>`}`;
}

export function hiddenFields(values: Record<string, string | undefined> = {}): Html {
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return html`${given.map(([name, value]) => html`<input type="hidden" name="${name}" value="${value}" />`)}`;
}

/** A link that looks like a button, to one of the pages of a login. What this login is for goes along. */
export const loginButton = (visit: Visit, page: PageName, label: string): HtmlValue =>
  visit.isOn(page) &&
  html`<a class="gh-button gh-quiet" href="${visit.path(page, loginContext(visit))}">${visit.text(label)}</a>`;

/** What each page of a login hands on to the next: where to go afterwards, and whether it only confirms a session. */
export const loginContext = ({ next, values }: Visit) => ({ next, confirm: values.has('confirm') ? '1' : undefined });

/** The features' ways in, for under the login form or the registration form. */
export function loginButtons(visit: Visit, kind: 'loginButtons' | 'registerButtons' = 'loginButtons'): HtmlValue {
  const buttons = html`${visit.features.map((feature) => feature[kind]?.(visit))}`;
  return String(buttons) && html`<div class="gh-form gh-choices">${buttons}</div>`;
}

export const loginLinks = (visit: Visit, error?: AuthErrorBody): Html =>
  links(
    visit,
    visit.features.flatMap((feature) => feature.loginLinks?.(visit, error) ?? []),
  );

/** A form that is one button. */
export function buttonForm(visit: Visit, path: string, label: string): Html {
  return html`<form method="post" action="${visit.path(path)}">
    <button class="gh-button gh-quiet">${visit.text(label)}</button>
  </form>`;
}
