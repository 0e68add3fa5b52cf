import { Inject, Injectable } from '@nestjs/common';
import { AuthError, type AuthErrorBody } from '../../base/errors/auth.error';
import type { FoundSession } from '../../core/sessions/active-session';
import { isImpersonated } from '../../core/sessions/session-lifetime';
import { type AccountRow, accountView } from './views/account.view';
import type { View } from './views/view';
import type { Visit } from './visit';

/** A feature's rows on the account page. */
export interface AccountRows {
  /** `error` is why a form in one of the page's panels was refused. */
  rowsFor(visit: Visit, active: FoundSession, error?: AuthErrorBody): AccountRow[] | Promise<AccountRow[]>;
}

export const ROW_SOURCES = Symbol('AccountRows');

/** An admin who is impersonating the user can change nothing but the profile, so is offered nothing else. */
const forLooking = (rows: AccountRow[]): AccountRow[] =>
  rows
    .filter(({ group }) => group !== 'danger')
    .map((row) => ({ ...row, actions: [], panel: row.group === 'login' ? undefined : row.panel }));

/** Gathers the account page from the features. */
@Injectable()
export class AccountOverview {
  constructor(@Inject(ROW_SOURCES) private readonly sources: readonly AccountRows[]) {}

  async view(visit: Visit, error?: AuthErrorBody): Promise<View> {
    const active = visit.active();
    // Without a session we are here only because the database could not be asked for it.
    if (!active) throw new AuthError(error?.code ?? 'not_logged_in');
    const rows = await Promise.all(this.sources.map(async (source) => source.rowsFor(visit, active, error)));
    const shown = isImpersonated(active.session) ? forLooking(rows.flat()) : rows.flat();
    return accountView(visit, active.user, shown, error);
  }
}
