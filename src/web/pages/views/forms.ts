import type { AuthErrorBody } from '../../../base/errors/auth.error';
import { type Html, html } from '../../../base/html/html';
import { enrolmentOf } from '../../../features/two-factor/totp';
import type { FormPage } from '../page-routes';
import { profileFields } from '../profile-form';
import type { Visit } from '../visit';
import { type LinkedPage, buttonForm, links } from './parts';
import type { Field, Form } from './view';

const SECRET = /^[A-Z2-7]{32}$/;

const input = (visit: Visit, name: string, label: string, type: Field['type'], more: Partial<Field>): Field => ({
  name,
  label: visit.text(label),
  type,
  required: true,
  ...more,
});

/** Never from the query, so a link cannot fill in a form. */
const typed = (visit: Visit, name: string) => (visit.submitted ? visit.field(name) : '');

const email = (visit: Visit, label = 'page_email', autocomplete = 'username') =>
  input(visit, 'email', label, 'email', { autocomplete, value: typed(visit, 'email') });

const password = (visit: Visit, label = 'page_current_password', name = 'password') =>
  input(visit, name, label, 'password', { autocomplete: 'current-password' });

const newPassword = (visit: Visit, label: string, name = 'password') => [
  input(visit, name, label, 'password', { autocomplete: 'new-password', meter: true }),
  input(visit, 'repeatPassword', 'page_repeat_password', 'password', { autocomplete: 'new-password' }),
];

const code = (visit: Visit) =>
  input(visit, 'code', 'page_code', 'text', { autocomplete: 'one-time-code', literal: true });

export const isKeyError = (error?: AuthErrorBody): boolean => /key_(incorrect|expired)$/.test(error?.code ?? '');

/** A form that carries a mailed key: hidden if the link brought it, and otherwise asked for. */
function withKey(visit: Visit, error: AuthErrorBody | undefined, form: Form): Form {
  const key = visit.field('key');
  if (key && !isKeyError(error)) return { ...form, hidden: { key } };
  const field = input(visit, 'key', 'page_key', 'text', { autocomplete: 'off', literal: true, value: key });
  return { ...form, fields: [field, ...form.fields] };
}

/** Tells a password manager whose password it is. */
const owner = ({ active }: Visit) =>
  html`<input type="text" autocomplete="username" value="${active()?.user.email}" readonly hidden />`;

const toAccount = (visit: Visit) => links(visit, ['account']);

/** A user who must still enrol has no account page to go back to. */
function outOfSetup(visit: Visit): Html {
  if (!visit.config.twoFactor.required || visit.active()?.user.twoFactorEnabled) return toAccount(visit);
  return html`${visit.isOn('logout') && html`<div class="gh-links">${buttonForm(visit, 'logout', 'page_logout')}</div>`}`;
}

/** The secret travels with the form, so that the same QR code can be shown again after a wrong code. */
function enrolment(visit: Visit): Html | undefined {
  const { config, text } = visit;
  const [secret, user] = [visit.field('secret'), visit.active()?.user];
  if (!user || !SECRET.test(secret)) return undefined;
  const { qr } = enrolmentOf(secret, config.twoFactor.issuer ?? config.site.name, user.email);
  return html`<img class="gh-qr" src="${qr}" alt="${text('page_qr_code')}" width="200" height="200" />
    <p class="gh-hint">${text('page_secret')}</p>
    <p class="gh-secret" dir="ltr"><code translate="no">${secret.replace(/.{4}(?!$)/g, '$& ')}</code></p>`;
}

const bothFactors = (title: string, danger: boolean) => (visit: Visit) => ({
  title,
  intro: 'two_factor_required',
  lead: owner(visit),
  fields: [password(visit), code(visit)],
  submit: title,
  danger,
  footer: toAccount(visit),
});

export const FORMS: Record<FormPage, (visit: Visit, error?: AuthErrorBody) => Form> = {
  register: (visit) => ({
    title: 'page_register',
    hidden: { next: visit.next },
    fields: [email(visit), ...profileFields(visit, {}, visit.submitted), ...newPassword(visit, 'page_password')],
    submit: 'page_register',
    footer: links(visit, ['login']),
  }),
  activate: (visit, error) =>
    withKey(visit, error, {
      title: 'page_activate',
      fields: [],
      submit: 'mail_activation_action',
      footer: links(visit, ['resend-activation', 'login']),
    }),
  'resend-activation': (visit) => ({
    title: 'page_resend_activation',
    fields: [email(visit)],
    submit: 'page_send',
    footer: links(visit, ['login']),
  }),
  login: (visit, error) => {
    const resend: LinkedPage[] = error?.code === 'account_inactive' ? ['resend-activation'] : [];
    return {
      title: 'page_login',
      hidden: { next: visit.next },
      fields: [
        email(visit),
        password(visit, 'page_password'),
        input(visit, 'remember', 'page_remember', 'checkbox', { required: false, value: typed(visit, 'remember') }),
      ],
      submit: 'page_login',
      footer: links(visit, [...resend, 'forgot-password', 'register']),
    };
  },
  logout: (visit) => ({
    title: 'page_logout',
    hidden: { next: visit.next },
    fields: [],
    submit: 'page_logout',
    footer: toAccount(visit),
  }),
  'forgot-password': (visit) => ({
    title: 'page_forgot_password',
    intro: 'page_forgot_password_intro',
    fields: [email(visit)],
    submit: 'page_send',
    footer: links(visit, ['login']),
  }),
  'reset-password': (visit, error) =>
    withKey(visit, error, {
      title: 'mail_reset_action',
      fields: newPassword(visit, 'page_new_password'),
      submit: 'page_save',
      footer: links(visit, isKeyError(error) ? ['forgot-password', 'login'] : ['login']),
    }),
  'confirm-email': (visit, error) =>
    withKey(visit, error, {
      title: 'page_confirm_email',
      intro: 'mail_confirm_email_body',
      fields: [],
      submit: 'mail_confirm_email_action',
      footer: toAccount(visit),
    }),
  'change-password': (visit) => ({
    title: 'page_change_password',
    lead: owner(visit),
    fields: [
      password(visit, 'page_current_password', 'currentPassword'),
      ...newPassword(visit, 'page_new_password', 'newPassword'),
    ],
    submit: 'page_change_password',
    footer: toAccount(visit),
  }),
  'change-email': (visit) => ({
    title: 'page_change_email',
    lead: owner(visit),
    fields: [email(visit, 'page_new_email', 'email'), password(visit)],
    submit: 'page_change_email',
    footer: toAccount(visit),
  }),
  'delete-account': (visit) => ({
    title: 'page_delete_account',
    intro: 'page_delete_account_intro',
    lead: owner(visit),
    fields: [password(visit)],
    submit: 'page_delete_account',
    danger: true,
    footer: toAccount(visit),
  }),
  'two-factor/login': (visit) => ({
    title: 'page_two_factor',
    intro: 'two_factor_required',
    hidden: { challenge: visit.field('challenge'), next: visit.next },
    fields: [code(visit)],
    submit: 'page_continue',
    footer: links(visit, ['login']),
  }),
  'two-factor/setup': (visit) => ({
    title: 'page_two_factor_setup',
    intro: visit.config.twoFactor.required ? 'two_factor_setup_required' : 'page_two_factor_intro',
    lead: owner(visit),
    hidden: { next: visit.next },
    fields: [password(visit)],
    submit: 'page_continue',
    footer: outOfSetup(visit),
  }),
  'two-factor/enable': (visit) => ({
    title: 'page_two_factor_setup',
    intro: 'two_factor_setup_started',
    lead: enrolment(visit),
    hidden: { secret: visit.field('secret'), next: visit.next },
    fields: [code(visit)],
    submit: 'page_continue',
    footer: outOfSetup(visit),
  }),
  'two-factor/disable': bothFactors('page_two_factor_disable', true),
  'two-factor/recovery-codes': bothFactors('page_recovery_codes_renew', false),
};
