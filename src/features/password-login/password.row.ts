import { Injectable } from '@nestjs/common';
import { html } from '../../base/html/html';
import type { FoundSession } from '../../core/sessions/active-session';
import type { AccountRows } from '../../web/pages/account-overview';
import { type AccountRow, badge } from '../../web/pages/views/account.view';
import type { Visit } from '../../web/pages/visit';

@Injectable()
export class PasswordRow implements AccountRows {
  rowsFor({ isOn, text }: Visit, { hasPassword }: FoundSession): AccountRow[] {
    if (!isOn('change-password')) return [];
    const state = [hasPassword ? html`<span aria-hidden="true">••••••••••</span>` : badge(text('page_not_set'))];
    const label = hasPassword ? 'page_change_password' : 'page_set_password';
    return [{ group: 'login', title: 'page_password', state, actions: [{ page: 'change-password', label }] }];
  }
}
