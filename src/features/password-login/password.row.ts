import { Injectable } from '@nestjs/common';
import { html } from '../../base/html/html';
import type { AccountRows } from '../../web/pages/account-overview';
import type { AccountRow } from '../../web/pages/views/account.view';
import type { Visit } from '../../web/pages/visit';

@Injectable()
export class PasswordRow implements AccountRows {
  rowsFor(visit: Visit): AccountRow[] {
    if (!visit.isOn('change-password')) return [];
    const state = html`<span aria-hidden="true">••••••••••</span>`;
    return [{ group: 'login', title: 'page_password', state, actions: [{ page: 'change-password' }] }];
  }
}
