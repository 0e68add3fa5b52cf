import { type Html, type HtmlValue, html } from '../../../base/html/html';
import type { AuditEntry } from '../../../core/audit/audit-entry.entity';
import { deviceName } from '../../../core/messages/device-name';
import type { User } from '../../../core/users/user.entity';
import { badge } from '../../../web/pages/views/account.view';
import { fieldView } from '../../../web/pages/views/field.view';
import { hiddenFields } from '../../../web/pages/views/parts';
import type { Field } from '../../../web/pages/views/view';
import type { Visit } from '../../../web/pages/visit';
import { declaredRoles } from '../../roles/declared-roles';

export const NONE = html`<span class="gh-hint">None</span>`;

export const userPath = (visit: Visit, id: number): string => visit.path('admin/user', { id: String(id) });

export function userLink(visit: Visit, id: number, known: readonly User[]): Html {
  const user = known.find((each) => each.id === id);
  const name = html`<bdi dir="ltr">${user?.email ?? `User ${id}`}</bdi>`;
  return user && visit.isOn('admin/user') ? html`<a href="${userPath(visit, id)}">${name}</a>` : name;
}

export const statusBadge = ({ status }: User): Html =>
  badge(
    status.replace(/^./, (letter) => letter.toUpperCase()),
    status === 'active',
  );

export function timeOf({ config }: Visit, at: Date): Html {
  const text = at.toLocaleString('en-GB', { dateStyle: 'medium', timeStyle: 'short', timeZone: config.site.timezone });
  return html`<time datetime="${at.toISOString()}">${text}</time>`;
}

/** With no address it was no browser, but such as our command. */
export function deviceAndAddress(
  visit: Visit,
  { ip, userAgent }: { ip: string | null; userAgent: string | null },
): Html {
  const device =
    userAgent &&
    html`<span class="gh-hint" title="${userAgent}">${ip ? deviceName(userAgent, visit.text) : userAgent}</span>`;
  return html`${ip && html`<bdi dir="ltr">${ip}</bdi>`} ${device}`;
}

/** It scrolls by itself on a narrow screen, so the keyboard must be able to reach it. */
export function table(label: string, headings: string[], rows: HtmlValue[][], ifEmpty = 'None.'): Html {
  if (rows.length === 0) return html`<p class="gh-intro">${ifEmpty}</p>`;
  return html`<div class="gh-scroll" role="group" aria-label="${label}" tabindex="0">
    <table class="gh-table">
      <thead>
        <tr>
          ${headings.map((heading) => html`<th scope="col">${heading}</th>`)}
        </tr>
      </thead>
      <tbody>
        ${rows.map(
          (cells) =>
            html`<tr>
              ${cells.map((cell) => html`<td>${cell}</td>`)}
            </tr>`,
        )}
      </tbody>
    </table>
  </div>`;
}

export const section = (title: string, content: HtmlValue): Html =>
  html`<section class="gh-block">
    <h2>${title}</h2>
    ${content}
  </section>`;

/** No label says "optional": in a filter, all are. */
export function control(visit: Visit, form: string, field: Omit<Field, 'required'>, errors: string[] = []): Html {
  return fieldView(visit, { ...field, required: false, plainLabel: true }, { form, errors, focus: errors.length > 0 });
}

export const choices = (values: readonly string[]): Field['options'] =>
  values.map((value) => ({ value, label: value }));

export function filterForm(visit: Visit, page: string, fields: Omit<Field, 'required' | 'value'>[]): Html {
  return html`<form class="gh-filters" method="get" action="${visit.path(page)}" role="search">
    ${fields.map((field) => control(visit, 'filter', { ...field, value: visit.field(field.name) }))}
    <button class="gh-button">Find</button>
  </form>`;
}

/** `query` is what the page was asked for. */
export function pager(
  visit: Visit,
  page: string,
  query: Record<string, string>,
  next: number | string | null,
): HtmlValue {
  const link = (after: string | undefined, label: string) =>
    html`<a href="${visit.path(page, { ...query, after })}">${label}</a>`;
  const ways = [
    query.after !== undefined && link(undefined, 'First page'),
    next !== null && link(String(next), 'Next page'),
  ];
  return ways.some(Boolean) && html`<p class="gh-links">${ways}</p>`;
}

/** A form that is one button. `next` is where it stands. */
export function actionForm(
  visit: Visit,
  path: string,
  hidden: Record<string, string>,
  label: HtmlValue,
  isRisky = false,
): Html {
  return html`<form method="post" action="${visit.path(path)}">
    ${hiddenFields(hidden)}
    <button class="gh-button gh-quiet${isRisky && ' gh-risky'}">${label}</button>
  </form>`;
}

export function roleBoxes(visit: Visit, held: readonly string[]): Html {
  const boxes = declaredRoles(visit.config).map((role, index) =>
    control(visit, `role${index}`, {
      name: `role.${role}`,
      label: role,
      type: 'checkbox',
      value: held.includes(role) ? 'on' : '',
    }),
  );
  return html`<div class="gh-boxes" role="group" aria-label="Roles">${boxes}</div>`;
}

export const tickedRoles = ({ values, config }: Visit): string[] =>
  declaredRoles(config).filter((role) => values.has(`role.${role}`));

export const adminIn = ({ details }: AuditEntry): number | undefined =>
  typeof details.actorId === 'number' ? details.actorId : undefined;

/** `known` has the users that the entries name. */
export function auditTable(visit: Visit, entries: AuditEntry[], known: readonly User[], withUser: boolean): Html {
  const rows = entries.map((entry) => {
    const actor = adminIn(entry);
    const facts = Object.entries(entry.details).filter(([name]) => name !== 'actorId');
    const details = facts
      .map(([name, value]) => `${name}: ${[value].flat().map(String).join(', ') || 'none'}`)
      .join(' · ');
    return [
      timeOf(visit, entry.createdAt),
      html`${entry.event} <bdi class="gh-hint">${details}</bdi>`,
      ...(withUser ? [entry.userId !== null && userLink(visit, entry.userId, known)] : []),
      actor !== undefined && userLink(visit, actor, known),
      deviceAndAddress(visit, entry),
    ];
  });
  return table('Events', ['Time', 'Event', ...(withUser ? ['User'] : []), 'By admin', 'From'], rows, 'No events.');
}
