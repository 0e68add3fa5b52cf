import { type HtmlValue, html } from '../../../base/html/html';
import { phrase } from '../../../core/messages/phrase';
import { loginContext } from '../../../web/pages/views/parts';
import type { Visit } from '../../../web/pages/visit';
import { providersIn } from '../identity.store';

export const startPath = (visit: Visit, provider: string, query: Record<string, string | undefined>): string =>
  visit.routePath(`oauth/${provider}`, query);

/** Links, since our policy stops a form that is redirected to another site. */
export function providerButtons(visit: Visit): HtmlValue {
  if (!visit.isRouteOn('oauth')) return undefined;
  return providersIn(visit.config).map(
    ({ name, label }) =>
      html`<a class="gh-button gh-quiet" href="${startPath(visit, name, loginContext(visit))}" data-provider="${name}"
        ><span>${phrase(visit.text('page_oauth_login'), { provider: label }).html}</span></a
      >`,
  );
}
