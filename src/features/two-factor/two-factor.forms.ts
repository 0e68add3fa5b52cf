import type { AuthErrorCode } from '../../base/errors/codes';
import { type Html, html } from '../../base/html/html';
import type { PageSpec } from '../../web/pages/page-spec';
import { inputField, passwordOwner, passwordPrompt } from '../../web/pages/views/fields';
import { buttonForm, links } from '../../web/pages/views/parts';
import type { Form } from '../../web/pages/views/view';
import type { Visit } from '../../web/pages/visit';
import { enrolmentOf } from './totp';

const SECRET = /^[A-Z2-7]{32}$/;

const deadEnds: AuthErrorCode[] = ['two_factor_expired', 'two_factor_already_enabled', 'two_factor_not_enabled'];

const codeField = (visit: Visit) =>
  inputField(visit, 'code', 'page_code', 'text', { autocomplete: 'one-time-code', literal: true });

/** A user who must still enrol has no account page to go back to. */
function outOfSetup(visit: Visit): Html {
  if (!visit.config.twoFactor.required || visit.active()?.user.twoFactorEnabled) return links(visit, ['account']);
  return html`${visit.isOn('logout') && html`<div class="gh-links">${buttonForm(visit, 'logout', 'page_logout')}</div>`}`;
}

/** The secret travels with the form, so that the same QR code can be shown again after a wrong code. */
function qrCode(visit: Visit): Html | undefined {
  const { config, text } = visit;
  const [secret, user] = [visit.field('secret'), visit.active()?.user];
  if (!user || !SECRET.test(secret)) return undefined;
  const { qr } = enrolmentOf(secret, user.email, config);
  return html`<img class="gh-qr" src="${qr}" alt="${text('page_qr_code')}" width="200" height="200" />
    <p class="gh-hint">${text('page_secret')}</p>
    <p class="gh-secret" dir="ltr"><code translate="no">${secret.replace(/.{4}(?!$)/g, '$& ')}</code></p>`;
}

const bothFactors = (visit: Visit): Form => ({
  intro: 'two_factor_required',
  lead: passwordOwner(visit),
  fields: [...passwordPrompt(visit), codeField(visit)],
  footer: links(visit, ['account']),
  deadEnds,
});

export const CODE_PAGE: PageSpec = {
  name: 'two-factor/login',
  title: 'page_two_factor',
  route: 'two-factor/login',
  access: 'public',
  form: (visit) => ({
    intro: 'two_factor_required',
    hidden: { challenge: visit.field('challenge'), next: visit.next },
    fields: [codeField(visit)],
    submit: 'page_continue',
    footer: links(visit, ['login']),
    deadEnds,
  }),
};

export const SETUP_PAGE: PageSpec = {
  name: 'two-factor/setup',
  title: 'page_two_factor_setup',
  route: 'two-factor/setup',
  access: 'held',
  prompt: 'password',
  form: (visit) => ({
    intro: visit.config.twoFactor.required ? 'two_factor_setup_required' : 'page_two_factor_intro',
    lead: passwordOwner(visit),
    hidden: { next: visit.next },
    fields: passwordPrompt(visit),
    submit: 'page_continue',
    footer: outOfSetup(visit),
    deadEnds,
  }),
};

export const ENABLE_PAGE: PageSpec = {
  name: 'two-factor/enable',
  title: 'page_two_factor_setup',
  route: 'two-factor/enable',
  access: 'held',
  form: (visit) => ({
    intro: 'two_factor_setup_started',
    lead: qrCode(visit),
    hidden: { secret: visit.field('secret'), next: visit.next },
    fields: [codeField(visit)],
    submit: 'page_continue',
    footer: outOfSetup(visit),
    deadEnds,
  }),
};

export const DISABLE_PAGE: PageSpec = {
  name: 'two-factor/disable',
  title: 'page_two_factor_disable',
  route: 'two-factor/disable',
  access: 'session',
  prompt: 'password',
  form: (visit) => ({ ...bothFactors(visit), danger: true }),
};

export const RENEW_PAGE: PageSpec = {
  name: 'two-factor/recovery-codes',
  title: 'page_recovery_codes_renew',
  route: 'two-factor/recovery-codes',
  access: 'session',
  prompt: 'password',
  form: bothFactors,
};
