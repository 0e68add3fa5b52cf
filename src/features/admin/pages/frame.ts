import { UseGuards, applyDecorators } from '@nestjs/common';
import { ENGLISH } from '../../../base/errors/catalog';
import { type Html, type HtmlValue, html } from '../../../base/html/html';
import type { PageName } from '../../../base/options/pages.options';
import type { RouteName } from '../../../base/options/routes.options';
import { takeNotice } from '../../../web/pages/notice';
import type { PageSpec } from '../../../web/pages/page-spec';
import { Shows, Takes } from '../../../web/pages/page.decorator';
import { links } from '../../../web/pages/views/parts';
import type { View } from '../../../web/pages/views/view';
import type { Visit } from '../../../web/pages/visit';
import { AdminGuard } from '../admin.guard';

/** Its handler makes what it shows. The form is only for a refusal, and so shows nothing of anybody. */
function adminPage(name: PageName, route: RouteName): PageSpec {
  const form = (visit: Visit) => {
    const back = visit.next && html`<p class="gh-links"><a href="${visit.next}">Go back</a></p>`;
    return {
      title: 'page_error',
      fields: [],
      submit: false as const,
      footer: html`${back ?? links(visit, ['account'])}`,
    };
  };
  return { name, route, title: 'page_admin', access: 'session', unblocked: true, language: ENGLISH, form };
}

export const OVERVIEW = adminPage('admin', 'admin/overview');
export const USERS = adminPage('admin/users', 'admin/users');
export const USER = adminPage('admin/user', 'admin/users');
export const AUDIT = adminPage('admin/audit', 'admin/audit');
export const INVITATIONS = adminPage('admin/invitations', 'admin/invitations');

export const AdminShows = (page: PageSpec): MethodDecorator => applyDecorators(Shows(page), UseGuards(AdminGuard));

export const AdminTakes = (page: PageSpec, formPath: string = page.name, route = page.route): MethodDecorator =>
  applyDecorators(Takes(page, route, formPath), UseGuards(AdminGuard));

export const SECTIONS: [PageSpec, string][] = [
  [OVERVIEW, 'Overview'],
  [USERS, 'Users'],
  [INVITATIONS, 'Invitations'],
  [AUDIT, 'Audit trail'],
];

/** Those of a page's filters that are filled in. */
export const queryIn = ({ field }: Visit, names: string[]): Record<string, string> =>
  Object.fromEntries(names.flatMap((name) => (field(name).trim() ? [[name, field(name)]] : [])));

export function adminView(visit: Visit, page: PageSpec, title: string, content: HtmlValue): View {
  const tabs = SECTIONS.filter(([{ name }]) => visit.isOn(name)).map(([{ name, route }, label]) => {
    const current = name === page.name ? 'page' : String(route === page.route);
    return html`<a href="${visit.path(name)}" aria-current="${current}">${label}</a>`;
  });
  const nav: Html = html`<nav class="gh-tabs" aria-label="Administration">
    ${tabs} <a href="${visit.path('account')}">Your account</a>
  </nav>`;
  return { name: page.name, title, nav, body: html`${content}`, styles: ['admin.css'], ...takeNotice(visit) };
}

/** Asks before a destructive form is acted on, and sends it again with `sure`. */
export function confirmView(visit: Visit, formPath: string, label: string, subject: string, warning: string): View {
  const fields = [...visit.values].map(
    ([name, value]) => html`<input type="hidden" name="${name}" value="${value}" />`,
  );
  const body = html`<p>
      <strong><bdi>${subject}</bdi></strong>
    </p>
    <p class="gh-intro">${warning}</p>
    <form class="gh-form" method="post" action="${visit.path(formPath)}">
      ${fields}<input type="hidden" name="sure" value="yes" />
      <button class="gh-button gh-danger">${label}</button>
    </form>
    <p class="gh-links"><a href="${visit.next ?? visit.path('account')}">Cancel</a></p>`;
  return { name: 'admin/confirm', title: `${label}?`, body };
}
