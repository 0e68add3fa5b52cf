import { Injectable } from '@nestjs/common';
import { html } from '../../base/html/html';
import type { ActiveSession } from '../../core/sessions/active-session';
import type { AccountRows } from '../../web/pages/account-overview';
import { type AccountRow, badge } from '../../web/pages/views/account.view';
import type { Visit } from '../../web/pages/visit';
import { FactorStore } from './factor.store';

@Injectable()
export class TwoFactorRow implements AccountRows {
  constructor(private readonly factors: FactorStore) {}

  async rowsFor({ config, isOn, text }: Visit, { user }: ActiveSession): Promise<AccountRow[]> {
    if (!config.twoFactor.enabled) return [];
    const row = { group: 'login', title: 'page_two_factor' } as const;
    if (!user.twoFactorEnabled) {
      const actions = [{ page: 'two-factor/setup', label: 'page_set_up' } as const];
      return isOn('two-factor/setup') ? [{ ...row, state: [badge(text('page_off'))], actions }] : [];
    }
    const left = text('page_recovery_codes_left', { remaining: await this.factors.recoveryCodesLeft(user.id) });
    const state = [html`${badge(text('page_on'), true)} ${left}`];
    return [
      {
        ...row,
        state,
        actions: [{ page: 'two-factor/recovery-codes' }, { page: 'two-factor/disable', label: 'page_turn_off' }],
      },
    ];
  }
}
