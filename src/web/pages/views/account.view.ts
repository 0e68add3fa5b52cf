import type { AuthErrorBody } from '../../../base/errors/auth.error';
import { type Html, type HtmlValue, html } from '../../../base/html/html';
import type { AuditEntry } from '../../../core/audit/audit-entry.entity';
import { phrase } from '../../../core/messages/phrase';
import type { Session } from '../../../core/sessions/session.entity';
import type { ActiveSession } from '../../../core/sessions/session.service';
import { deviceName } from '../../../features/devices/device-name';
import type { TwoFactorStatus } from '../../../features/two-factor/two-factor.service';
import { isRouteOn } from '../../api/route-switches';
import type { FormPage } from '../page-routes';
import { profileFields } from '../profile-form';
import type { Visit } from '../visit';
import { alertOf, formMarkup } from './form.view';
import { FORMS } from './forms';
import { buttonForm, hiddenFields } from './parts';
import type { View } from './view';

interface AccountDetails extends ActiveSession {
  sessions: Session[];
  /** Absent while the second factor is off. */
  factor?: TwoFactorStatus;
  activity: AuditEntry[];
  needsCaptcha: boolean;
  formatTime: (time: Date) => string;
}

export const eventCode = (event: string): string =>
  `event_${event === 'account.registered' ? 'account_created' : event.replace(/[.-]/g, '_')}`;

function section({ text }: Visit, title: string, intro: string | undefined, content: HtmlValue): Html {
  return html`<section class="gh-section" aria-labelledby="${title}">
    <div>
      <h2 id="${title}">${text(title)}</h2>
      ${intro && html`<p class="gh-hint">${text(intro)}</p>`}
    </div>
    <div>${content}</div>
  </section>`;
}

const linkButton = (visit: Visit, page: FormPage, label: string) =>
  visit.isOn(page) && html`<a class="gh-button gh-quiet" href="${visit.path(page)}">${visit.text(label)}</a>`;

/** A captcha is good for one form, so at the verify stage each form is a link to its own page. */
function formSection(visit: Visit, page: FormPage, { needsCaptcha }: AccountDetails): HtmlValue {
  if (!visit.isOn(page)) return undefined;
  const form = FORMS[page](visit);
  const content = needsCaptcha ? linkButton(visit, page, form.title) : formMarkup(visit, page, form);
  return section(visit, form.title, form.intro, content);
}

function twoFactorSection(visit: Visit, { factor }: AccountDetails): HtmlValue {
  const { text, config } = visit;
  if (!config.twoFactor.enabled || (!factor && !visit.isOn('two-factor/setup'))) return undefined;
  const state = factor
    ? html`<p><strong>${text('two_factor_enabled')}</strong></p>
        <p class="gh-hint">${text('page_recovery_codes_left', { remaining: factor.recoveryCodesLeft })}</p>`
    : html`<p>${text('two_factor_disabled')}</p>`;
  const actions = factor
    ? [
        linkButton(visit, 'two-factor/recovery-codes', 'page_recovery_codes_renew'),
        linkButton(visit, 'two-factor/disable', 'page_two_factor_disable'),
      ]
    : linkButton(visit, 'two-factor/setup', 'page_two_factor_setup');
  const content = html`${state}
    <div class="gh-actions">${actions}</div>`;
  return section(visit, 'page_two_factor', 'page_two_factor_intro', content);
}

const deviceOf = ({ text }: Visit, userAgent: string | null) =>
  deviceName(userAgent, (code, params = {}) => phrase(text(code), params).text);

function facts({ formatTime }: AccountDetails, { createdAt, ip }: Session | AuditEntry, device?: string): Html {
  return html`<p class="gh-hint gh-facts">
    <time datetime="${createdAt.toISOString()}">${formatTime(createdAt)}</time>
    ${device && html`<span>${device}</span>`} ${ip && html`<bdi dir="ltr">${ip}</bdi>`}
  </p>`;
}

function devicesSection(visit: Visit, details: AccountDetails): HtmlValue {
  const { text, config } = visit;
  const rows = (isRouteOn('sessions', config) ? details.sessions : []).map((session) => {
    const id = `device-${session.id}`;
    const action =
      session.id === details.session.id
        ? html`<span class="gh-badge">${text('page_this_device')}</span>`
        : html`<form method="post" action="${visit.path('sessions')}">
            ${hiddenFields({ id: String(session.id) })}
            <button class="gh-button gh-quiet" aria-describedby="${id}">${text('page_logout')}</button>
          </form>`;
    return html`<li>
      <div id="${id}">
        <p>${deviceOf(visit, session.userAgent)}</p>
        ${facts(details, session)}
      </div>
      ${action}
    </li>`;
  });
  const everywhere = isRouteOn('logout-all', config) && buttonForm(visit, 'logout-all', 'page_logout_all');
  if (rows.length === 0 && !everywhere) return undefined;
  return section(visit, 'page_devices', undefined, [
    rows.length > 0 &&
      html`<ul class="gh-list">
        ${rows}
      </ul>`,
    everywhere && html`<div class="gh-actions">${everywhere}</div>`,
  ]);
}

function activitySection(visit: Visit, details: AccountDetails): HtmlValue {
  const rows = details.activity.map(
    (entry) =>
      html`<li>
        <div>
          <p>${visit.text(eventCode(entry.event))}</p>
          ${facts(details, entry, entry.userAgent === null ? undefined : deviceOf(visit, entry.userAgent))}
        </div>
      </li>`,
  );
  return (
    rows.length > 0 &&
    section(
      visit,
      'page_activity',
      undefined,
      html`<ul class="gh-list">
        ${rows}
      </ul>`,
    )
  );
}

export function accountView(visit: Visit, details: AccountDetails, error?: AuthErrorBody): View {
  const { user } = details;
  const typed = visit.submitted && visit.values.has('profile');
  const fields = isRouteOn('me', visit.config) ? profileFields(visit, user.profile, typed) : [];
  const profile = { title: 'page_profile', hidden: { profile: '' }, fields, submit: 'page_save' };
  const body = html`<div class="gh-identity">
      <bdi dir="ltr">${user.email}</bdi>
      ${visit.isOn('logout') && buttonForm(visit, 'logout', 'page_logout')}
    </div>
    ${[
      fields.length > 0 && section(visit, profile.title, undefined, formMarkup(visit, 'me', profile, error)),
      formSection(visit, 'change-password', details),
      formSection(visit, 'change-email', details),
      twoFactorSection(visit, details),
      devicesSection(visit, details),
      activitySection(visit, details),
      formSection(visit, 'delete-account', details),
    ]}`;
  const meter = visit.isOn('change-password') && !details.needsCaptcha;
  return {
    name: 'account',
    title: visit.text('page_account'),
    body,
    error,
    alert: alertOf(visit, fields, error),
    meter,
  };
}
