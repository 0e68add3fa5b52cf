import { html } from '../../base/html/html';
import type { PageSpec } from '../../web/pages/page-spec';
import { detailFields, emailField, fixedEmailField, rememberField } from '../../web/pages/views/fields';
import { addressLine, codeInLink, mailedCodeField } from '../../web/pages/views/mailed-code.view';
import { links, loginButton, loginContext } from '../../web/pages/views/parts';
import { requestIn } from './waiting-login';

export const REQUEST_PAGE: PageSpec = {
  name: 'email-login/request',
  title: 'page_email_login',
  route: 'email-login/request',
  access: 'public',
  form(visit) {
    const user = visit.active()?.user;
    return {
      hidden: loginContext(visit),
      fields: user ? [fixedEmailField(visit, user)] : [emailField(visit), rememberField(visit)],
      submit: 'page_send',
      footer: links(visit, [user ? 'account' : 'login']),
    };
  },
};

export const CODE_PAGE: PageSpec = {
  name: 'email-login',
  title: 'page_check_email',
  route: 'email-login',
  access: 'optional',
  form(visit, error) {
    const footer = html`<div class="gh-form gh-choices">
        ${loginButton(visit, 'email-login/request', 'page_email_login_again')}
      </div>
      ${links(visit, ['login'])}`;
    const hidden = { ...loginContext(visit), for: visit.values.get('for') };
    // The code has been found right, and is all that the form for a new account's details must carry.
    if (visit.submitted && visit.values.has('details') && error?.code !== 'email_code_incorrect') {
      const fields = detailFields(visit, undefined, visit.field('details') === 'sent');
      return {
        title: 'page_register',
        hidden: { ...hidden, code: visit.field('code'), details: 'sent' },
        fields,
        footer,
      };
    }
    const email = requestIn(visit)?.email;
    const linked = codeInLink(visit);
    return {
      title: linked && 'page_login',
      hidden,
      intro: linked ? undefined : 'email_login_sent',
      lead: email ? addressLine(email) : undefined,
      fields: [mailedCodeField(visit, 'code', linked)],
      submit: 'page_login',
      footer,
    };
  },
};
