import { Injectable } from '@nestjs/common';
import { type Html, html } from '../../base/html/html';
import type { AuditEntry } from '../../core/audit/audit-entry.entity';
import { AuditService } from '../../core/audit/audit.service';
import { deviceName } from '../../core/messages/device-name';
import { phrase } from '../../core/messages/phrase';
import type { ActiveSession } from '../../core/sessions/active-session';
import { isImpersonated } from '../../core/sessions/session-lifetime';
import type { Session } from '../../core/sessions/session.entity';
import { SessionService } from '../../core/sessions/session.service';
import type { AccountRows } from '../../web/pages/account-overview';
import { waitingNotice } from '../../web/pages/notice';
import { type AccountRow, badge, firstFew } from '../../web/pages/views/account.view';
import { buttonForm, hiddenFields } from '../../web/pages/views/parts';
import type { Visit } from '../../web/pages/visit';

const RECENT_EVENTS = 10;

export const eventCode = (event: string): string =>
  `event_${event === 'account.registered' ? 'account_created' : event.replace(/[.-]/g, '_')}`;

const deviceOf = ({ text }: Visit, userAgent: string | null) =>
  deviceName(userAgent, (code, params = {}) => phrase(text(code), params).text);

const timeOf = (visit: Visit, at: Date) => html`<time datetime="${at.toISOString()}">${visit.time(at)}</time>`;

/** Where an admin sits is not the user's to know. */
const isAdmins = (item: Session | AuditEntry) => ('methods' in item ? isImpersonated(item) : 'actorId' in item.details);

const nameOf = (visit: Visit, item: Session | AuditEntry) =>
  isAdmins(item) ? visit.text('page_an_admin') : deviceOf(visit, item.userAgent);

function facts(visit: Visit, item: Session | AuditEntry, device?: string): Html {
  const [createdAt, ip] = [item.createdAt, !isAdmins(item) && item.ip];
  return html`<p class="gh-hint gh-facts">
    ${timeOf(visit, createdAt)} ${device && html`<span>${device}</span>`} ${ip && html`<bdi dir="ltr">${ip}</bdi>`}
  </p>`;
}

const listed = (items: Html[]) =>
  items.length > 0 &&
  html`<ul class="gh-list">
    ${items}
  </ul>`;

function deviceItem(visit: Visit, session: Session, current: Session): Html {
  const id = `device-${session.id}`;
  const action =
    session.id === current.id
      ? badge(visit.text('page_this_device'), true)
      : !isImpersonated(current) &&
        html`<form method="post" action="${visit.path('sessions')}">
          ${hiddenFields({ id: String(session.id) })}
          <button class="gh-button gh-quiet" aria-describedby="${id}">${visit.text('page_logout')}</button>
        </form>`;
  return html`<li>
    <div id="${id}">
      <p>${nameOf(visit, session)}</p>
      ${facts(visit, session)}
    </div>
    ${action}
  </li>`;
}

function devicesRow(visit: Visit, sessions: Session[], current: Session): AccountRow[] {
  const everywhere =
    visit.isRouteOn('logout-all') && !isImpersonated(current) && buttonForm(visit, 'logout-all', 'page_logout_all');
  if (sessions.length === 0 && !everywhere) return [];
  const state = firstFew(sessions.map((session) => nameOf(visit, session)));
  const content = [
    listed(sessions.map((session) => deviceItem(visit, session, current))),
    everywhere && html`<div class="gh-actions">${everywhere}</div>`,
  ];
  // Somebody who has logged one device out is likely to go on with the next.
  const open = waitingNotice(visit) === 'session_ended';
  return [{ group: 'activity', title: 'page_devices', state, panel: { label: 'page_show', content, open } }];
}

function activityRow(visit: Visit, entries: AuditEntry[]): AccountRow[] {
  const [latest] = entries;
  if (!latest) return [];
  const items = entries.map(
    (entry) =>
      html`<li>
        <div>
          <p>${visit.text(eventCode(entry.event))}</p>
          ${facts(visit, entry, entry.userAgent === null && !isAdmins(entry) ? undefined : nameOf(visit, entry))}
        </div>
      </li>`,
  );
  const state = [visit.text(eventCode(latest.event)), timeOf(visit, latest.createdAt)];
  return [{ group: 'activity', title: 'page_activity', state, panel: { label: 'page_show', content: listed(items) } }];
}

@Injectable()
export class DeviceRows implements AccountRows {
  constructor(
    private readonly sessions: SessionService,
    private readonly audit: AuditService,
  ) {}

  async rowsFor(visit: Visit, { user, session }: ActiveSession): Promise<AccountRow[]> {
    const [sessions, activity] = await Promise.all([
      visit.isRouteOn('sessions') ? this.sessions.list(user.id) : [],
      visit.config.audit.enabled ? this.audit.list({ userId: user.id, limit: RECENT_EVENTS }) : undefined,
    ]);
    return [...devicesRow(visit, sessions, session), ...activityRow(visit, activity?.items ?? [])];
  }
}
