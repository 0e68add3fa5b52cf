import { Injectable } from '@nestjs/common';
import type { ActiveSession } from '../../../core/sessions/active-session';
import type { AccountRows } from '../../../web/pages/account-overview';
import type { AccountRow } from '../../../web/pages/views/account.view';
import type { Visit } from '../../../web/pages/visit';
import { isAdmin } from '../admin.guard';
import { SECTIONS } from './frame';

@Injectable()
export class AdminRow implements AccountRows {
  rowsFor(visit: Visit, { user }: ActiveSession): AccountRow[] {
    const first = isAdmin(user, visit.config) && SECTIONS.find(([{ name }]) => visit.isOn(name));
    if (!first) return [];
    const actions = [{ page: first[0].name, label: 'page_show' }];
    return [{ group: 'activity', title: 'page_admin', state: [visit.text('page_admin_intro')], actions }];
  }
}
