import { Injectable } from '@nestjs/common';
import { html } from '../../base/html/html';
import type { ActiveSession } from '../../core/sessions/active-session';
import type { AccountRows } from '../../web/pages/account-overview';
import type { AccountRow } from '../../web/pages/views/account.view';
import type { Visit } from '../../web/pages/visit';

@Injectable()
export class EmailRow implements AccountRows {
  rowsFor(visit: Visit, { user }: ActiveSession): AccountRow[] {
    if (!visit.isOn('change-email')) return [];
    const state = [html`<bdi dir="ltr">${user.email}</bdi>`];
    return [{ group: 'details', title: 'page_email', state, actions: [{ page: 'change-email' }] }];
  }
}
