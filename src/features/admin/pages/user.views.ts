import { type Html, type HtmlValue, html } from '../../../base/html/html';
import type { User } from '../../../core/users/user.entity';
import { detailFields } from '../../../web/pages/views/fields';
import { hiddenFields } from '../../../web/pages/views/parts';
import type { Visit } from '../../../web/pages/visit';
import { isAdmin } from '../admin.guard';
import type { UserAction } from '../user-actions';
import type { UserReport } from '../user-report';
import {
  NONE,
  actionForm,
  auditTable,
  deviceAndAddress,
  roleBoxes,
  section,
  statusBadge,
  table,
  timeOf,
  userLink,
  userPath,
} from './parts';

const VERIFIED = { true: 'Verified', false: 'Not verified', null: 'Not known to be verified' };

const chosenNames = (visit: Visit, user: User) =>
  visit.features.flatMap((feature) => feature.chosenControl?.(visit, user).value ?? []);

export function usersTable(visit: Visit, users: User[]): Html {
  const rows = users.map((user) => [
    user.id,
    html`${userLink(visit, user.id, users)} <bdi class="gh-hint">${chosenNames(visit, user).join(' ')}</bdi>`,
    statusBadge(user),
    user.roles?.join(', '),
    timeOf(visit, user.createdAt),
  ]);
  return table('Users', ['Id', 'User', 'Status', 'Roles', 'Registered'], rows, 'No user matches.');
}

/** Such as "password, passkey ×2". */
function counted(methods: string[]): string {
  const countOf = (method: string) => methods.filter((each) => each === method).length;
  return [...new Set(methods)]
    .map((method) => (countOf(method) > 1 ? `${method} ×${countOf(method)}` : method))
    .join(', ');
}

function facts(visit: Visit, { user, methods }: UserReport, actions: UserAction[]): Html {
  const details = detailFields(visit, user, false).filter(({ value }) => value);
  const all: [string, HtmlValue][] = [
    ['Status', statusBadge(user)],
    ['Id', user.id],
    ['Address', VERIFIED[`${user.emailVerified}`]],
    ['Registered', timeOf(visit, user.createdAt)],
    ['Ways to log in', counted(methods) || NONE],
    ...actions.flatMap(({ fact }): [string, string][] => (fact ? [fact(user)] : [])),
    ['Language', user.language ?? NONE],
    ...details.map(({ label, type, value }): [string, Html] => [
      label,
      html`<bdi>${type === 'checkbox' ? 'Yes' : value}</bdi>`,
    ]),
  ];
  return html`<dl class="gh-pairs">
    ${all.map(
      ([name, value]) =>
        html`<div>
          <dt>${name}</dt>
          <dd>${value}</dd>
        </div>`,
    )}
  </dl>`;
}

/** `known` has the admins that the activity names. */
export function userContent(
  visit: Visit,
  report: UserReport,
  actions: ReadonlyMap<string, UserAction>,
  known: User[],
): HtmlValue {
  const { user, sessions, activity } = report;
  const about = { id: String(user.id), next: userPath(visit, user.id) };
  const mayImpersonate =
    visit.isRouteOn('admin/impersonation') && user.status === 'active' && !isAdmin(user, visit.config);
  const buttons = [
    mayImpersonate && actionForm(visit, 'admin/impersonate', about, 'Impersonate'),
    [...actions]
      .filter(([, action]) => action.isOffered(user, visit.config))
      .map(([action, { label, warning }]) =>
        actionForm(visit, 'admin/user', { ...about, action }, label, warning !== undefined),
      ),
  ];
  const roles = html`<form class="gh-inline" method="post" action="${visit.path('admin/user')}">
    ${hiddenFields({ ...about, action: 'roles' })} ${roleBoxes(visit, user.roles ?? [])}
    <button class="gh-button gh-quiet">Save roles</button>
  </form>`;
  const sessionRows = sessions.map((session) => [
    timeOf(visit, session.createdAt),
    session.methods.join(', '),
    deviceAndAddress(visit, session),
    timeOf(visit, session.expiresAt),
  ]);
  const more =
    visit.isOn('admin/audit') &&
    html`<p><a href="${visit.path('admin/audit', { user: about.id })}">All their activity</a></p>`;
  return [
    facts(visit, report, [...actions.values()]),
    section('Actions', html`<div class="gh-actions">${buttons}</div>`),
    section('Roles', roles),
    section('Sessions', table('Sessions', ['Began', 'By', 'From', 'Ends if idle'], sessionRows)),
    section('Recent activity', [auditTable(visit, activity, known, false), more]),
  ];
}
