import { Injectable } from '@nestjs/common';
import type { AuthErrorBody } from '../../base/errors/auth.error';
import { type Html, html } from '../../base/html/html';
import type { ActiveSession } from '../../core/sessions/active-session';
import type { User } from '../../core/users/user.entity';
import type { AccountRows } from '../../web/pages/account-overview';
import type { AccountRow } from '../../web/pages/views/account.view';
import { detailFields } from '../../web/pages/views/fields';
import { formMarkup } from '../../web/pages/views/form.view';
import type { Field } from '../../web/pages/views/view';
import type { Visit } from '../../web/pages/visit';

const MOST_SHOWN = 3;

/** The first few values that make sense without their labels. */
function summaryOf(fields: Field[]): Html[] {
  return fields
    .filter(({ type, value }) => value && ['text', 'email', 'tel', 'select'].includes(type))
    .slice(0, MOST_SHOWN)
    .map(({ value, options }) => html`<bdi>${options?.find((option) => option.value === value)?.label ?? value}</bdi>`);
}

function detailsRow(visit: Visit, user: User, error?: AuthErrorBody): AccountRow[] {
  const stored = visit.isRouteOn('me') ? detailFields(visit, user, false) : [];
  if (stored.length === 0) return [];
  const wasSent = visit.submitted && visit.values.has('profile');
  const fields = wasSent ? detailFields(visit, user, true) : stored;
  const content = formMarkup(visit, 'me', { hidden: { profile: '' }, fields, submit: 'page_save' }, error);
  const panel = { label: 'page_edit', content, fields, open: wasSent || error?.errors !== undefined };
  return [{ group: 'details', title: 'page_profile', state: summaryOf(stored), panel }];
}

function deletionRow({ isOn, text }: Visit): AccountRow[] {
  if (!isOn('delete-account')) return [];
  const state = [text('page_delete_account_intro')];
  return [{ group: 'danger', title: 'page_delete_account', state, actions: [{ page: 'delete-account' }] }];
}

@Injectable()
export class ProfileRows implements AccountRows {
  rowsFor(visit: Visit, { user }: ActiveSession, error?: AuthErrorBody): AccountRow[] {
    return [...detailsRow(visit, user, error), ...deletionRow(visit)];
  }
}
