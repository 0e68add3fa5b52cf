import { Inject, Injectable } from '@nestjs/common';
import { AuthError, type AuthErrorBody } from '../../base/errors/auth.error';
import type { FoundSession } from '../../core/sessions/active-session';
import { type AccountRow, accountView } from './views/account.view';
import type { View } from './views/view';
import type { Visit } from './visit';

/** A feature's rows on the account page. */
export interface AccountRows {
  /** `error` is why a form in one of the page's panels was refused. */
  rowsFor(visit: Visit, active: FoundSession, error?: AuthErrorBody): AccountRow[] | Promise<AccountRow[]>;
}

export const ROW_SOURCES = Symbol('AccountRows');

/** Gathers the account page from the features. */
@Injectable()
export class AccountOverview {
  constructor(@Inject(ROW_SOURCES) private readonly sources: readonly AccountRows[]) {}

  async view(visit: Visit, error?: AuthErrorBody): Promise<View> {
    const active = visit.active();
    // Without a session we are here only because the database could not be asked for it.
    if (!active) throw new AuthError(error?.code ?? 'not_logged_in');
    const rows = await Promise.all(this.sources.map(async (source) => source.rowsFor(visit, active, error)));
    return accountView(visit, active.user, rows.flat(), error);
  }
}
