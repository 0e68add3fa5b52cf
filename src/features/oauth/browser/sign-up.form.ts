import { html } from '../../../base/html/html';
import type { User } from '../../../core/users/user.entity';
import type { PageSpec } from '../../../web/pages/page-spec';
import { returnAddress } from '../../../web/pages/return-address';
import { detailFields, emailField } from '../../../web/pages/views/fields';
import { addressLine, codeInLink, mailedCodeField } from '../../../web/pages/views/mailed-code.view';
import { links } from '../../../web/pages/views/parts';
import type { Form } from '../../../web/pages/views/view';
import type { Visit } from '../../../web/pages/visit';
import type { SignUp } from '../ticket.store';
import { keepCookie, keptCookie, tagOf } from './cookies';

/** What a browser keeps while its user gives their details. It can change both: only the code decides anything. */
interface KeptSignUp {
  code: string;
  next?: string;
}

export function keepSignUp(visit: Visit, { code, next }: KeptSignUp): void {
  keepCookie(visit, tagOf(code), Buffer.from([code, next].join(' ')).toString('base64url'));
}

/** Each of a sign-up's pages, forms and links names it by `for`. */
export const tagIn = ({ field }: Visit): string => /^[\da-f]{12}$/.exec(field('for'))?.[0] ?? 'none';

export function keptSignUp(visit: Visit): KeptSignUp {
  const [code = '', next] = Buffer.from(keptCookie(visit, tagIn(visit)) ?? '', 'base64url')
    .toString()
    .split(' ');
  return { code, next: returnAddress(next, visit.config.site.url) };
}

/** How far each visit's sign-up has come, for its form. */
export const signUps = new WeakMap<Visit, SignUp>();

function codeForm(visit: Visit, email: string): Form {
  const linked = codeInLink(visit, 'emailCode');
  return {
    title: linked ? 'page_register' : 'page_check_email',
    intro: linked ? undefined : 'oauth_email_sent',
    lead: addressLine(email),
    fields: [mailedCodeField(visit, 'emailCode', linked)],
    submit: 'page_continue',
    footer: html`<p class="gh-links">
      <a href="${visit.path('oauth/register', { for: tagIn(visit), again: '1' })}"
        >${visit.text('page_email_login_again')}</a
      >
    </p>`,
  };
}

function detailsForm(visit: Visit, { person, waiting }: SignUp): Form {
  const typed = visit.submitted && !visit.values.has('emailCode');
  const email = emailField(visit);
  const address = person.isEmailProved
    ? { ...email, value: person.email, readonly: true }
    : { ...email, value: typed ? email.value : (waiting?.email ?? person.email) };
  // As they would be stored, with a date as text.
  const given = waiting && (JSON.parse(JSON.stringify(waiting.details)) as User);
  const details = detailFields(visit, given, typed).map((field) => {
    const hint = !typed && !waiting && person.hints[field.autocomplete ?? ''];
    return hint ? { ...field, value: hint } : field;
  });
  return { intro: 'oauth_details_required', fields: [address, ...details], submit: 'page_continue' };
}

export const SIGN_UP_PAGE: PageSpec = {
  name: 'oauth/register',
  title: 'page_register',
  route: 'oauth/register',
  access: 'public',
  form(visit) {
    const signUp = signUps.get(visit);
    const footer = links(visit, ['login']);
    if (!signUp) return { fields: [], submit: false, footer };
    const { person, waiting } = signUp;
    const wantsCode = visit.submitted ? visit.values.has('emailCode') : !visit.values.has('again');
    const form =
      waiting && !person.isEmailProved && wantsCode ? codeForm(visit, waiting.email) : detailsForm(visit, signUp);
    return {
      footer,
      hidden: { for: tagIn(visit) },
      ...form,
      deadEnds: person.isEmailProved ? ['oauth_email_taken', 'identity_taken'] : [],
    };
  },
};
