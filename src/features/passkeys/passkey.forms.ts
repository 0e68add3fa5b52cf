import { type Html, type HtmlValue, html } from '../../base/html/html';
import type { RouteName } from '../../base/options/routes.options';
import type { PageSpec } from '../../web/pages/page-spec';
import { inputField, typedIn } from '../../web/pages/views/fields';
import { hiddenFields, links, loginContext } from '../../web/pages/views/parts';
import type { Visit } from '../../web/pages/visit';

/** What the script needs of a form: where its options are, and what to say if the browser's dialog comes to nothing. */
function ceremony(visit: Visit, kind: 'create' | 'get', options: RouteName): Html {
  return html`<input type="hidden" name="response" data-passkey="${kind}" data-options="${visit.path(options)}" />
    <p class="gh-alert" role="alert" data-passkey-failed hidden>${visit.text('page_passkey_failed')}</p>
    <script defer src="${visit.asset('passkeys.js')}"></script>`;
}

/** The script hides it, in a browser that can use passkeys. */
const unsupported = ({ text }: Visit) =>
  html`<p class="gh-hint" data-passkey-unsupported>${text('page_passkey_unsupported')}</p>`;

/** Hidden until the script finds that it can work. */
export function passkeyButton(visit: Visit): HtmlValue {
  if (!visit.isOn('passkeys/login') || !visit.isRouteOn('passkeys/login/options')) return undefined;
  return html`<form class="gh-form" method="post" action="${visit.path('passkeys/login')}" hidden>
    ${hiddenFields({ ...loginContext(visit), remember: typedIn(visit, 'remember') })}
    ${ceremony(visit, 'get', 'passkeys/login/options')}
    <button class="gh-button gh-quiet">${visit.text('page_passkey_login')}</button>
  </form>`;
}

/** Where a refused passkey leaves its user, to try again or choose another way. */
export const LOGIN_PAGE: PageSpec = {
  name: 'passkeys/login',
  title: 'page_passkey_login',
  route: 'passkeys/login',
  access: 'public',
  unblocked: true,
  form: (visit) => ({
    fields: [],
    submit: false,
    footer: html`${unsupported(visit)} ${passkeyButton(visit)} ${links(visit, ['login'], loginContext(visit))}`,
  }),
};

export const ADD_PAGE: PageSpec = {
  name: 'passkeys',
  title: 'page_passkey_add',
  route: 'passkeys',
  access: 'fresh',
  unblocked: true,
  form: (visit) => ({
    intro: 'page_passkeys_intro',
    lead: html`${unsupported(visit)} ${ceremony(visit, 'create', 'passkeys/options')}`,
    fields: [
      inputField(visit, 'name', 'page_passkey_name', 'text', {
        required: false,
        autocomplete: 'off',
        value: typedIn(visit, 'name'),
      }),
    ],
    footer: links(visit, ['account']),
    deadEnds: ['passkey_limit'],
  }),
};
