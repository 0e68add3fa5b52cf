import { type HtmlValue, html } from '../../../base/html/html';
import { phrase } from '../../../core/messages/phrase';
import { links, loginContext } from '../../../web/pages/views/parts';
import type { View } from '../../../web/pages/views/view';
import type { Visit } from '../../../web/pages/visit';
import { methodOf } from '../identity.store';
import { providersIn } from '../oauth.options';

export const startPath = (visit: Visit, provider: string, query: Record<string, string | undefined>): string =>
  visit.routePath(`oauth/${provider}`, query);

const button = (visit: Visit, { name, label }: { name: string; label: string }, href: string) =>
  html`<a class="gh-button gh-quiet" href="${href}" data-provider="${name}"
    ><span>${phrase(visit.text('page_oauth_login'), { provider: label }).html}</span></a
  >`;

/** Links, since our policy stops a form that is redirected to another site. A user who is confirming sees only their own. */
export function providerButtons(visit: Visit): HtmlValue {
  if (!visit.isRouteOn('oauth')) return undefined;
  return providersIn(visit.config)
    .filter(({ name }) => visit.ownWays?.includes(methodOf(name)) ?? true)
    .map((provider) => button(visit, provider, startPath(visit, provider.name, loginContext(visit))));
}

/** For a start that another site has asked for. Its button asks again, as a navigation of our own. */
export function askFirstView(visit: Visit, provider: { name: string; label: string }): View {
  const href = startPath(visit, provider.name, Object.fromEntries(visit.values));
  const body = html`<div class="gh-form">${button(visit, provider, href)}</div>
    ${!visit.values.has('challenge') && links(visit, ['login'])}`;
  return { name: 'message', title: visit.text('page_login'), body };
}
