import { Injectable } from '@nestjs/common';
import type { Transaction } from '../../base/database/db';
import type { AuthClient } from '../../base/http/auth-client';
import { AuthEvents } from '../../core/events/auth-events';
import { KeyStore } from '../../core/keys/key.store';
import { Outbox } from '../../core/mail/outbox';
import { SessionStore } from '../../core/sessions/session.store';
import type { User } from '../../core/users/user.entity';
import { UserStore } from '../../core/users/user.store';
import { FactorStore, removeFactor } from './factor.store';

/** Changes a user's second factor, with the mail and the event that say so. The user must be locked. */
@Injectable()
export class FactorSwitch {
  constructor(
    private readonly users: UserStore,
    private readonly factors: FactorStore,
    private readonly sessions: SessionStore,
    private readonly keys: KeyStore,
    private readonly outbox: Outbox,
    private readonly events: AuthEvents,
  ) {}

  /** Answers the recovery codes. Other sessions end, since one factor alone opened them. */
  async turnOn(tx: Transaction, user: User, keepSessionId: number | undefined, client: AuthClient): Promise<string[]> {
    await this.users.update(tx, user, { twoFactorEnabled: true });
    await this.sessions.endAll(tx, user.id, keepSessionId);
    await this.outbox.add(tx, 'two-factor-enabled', user);
    await this.events.emit(tx, 'two-factor.enabled', { user }, client);
    return this.factors.replaceRecoveryCodes(tx, user.id);
  }

  async renewCodes(tx: Transaction, user: User, client: AuthClient): Promise<string[]> {
    await this.outbox.add(tx, 'recovery-codes-renewed', user);
    await this.events.emit(tx, 'two-factor.recovery-codes-renewed', { user }, client);
    return this.factors.replaceRecoveryCodes(tx, user.id);
  }

  /** `forced` is for a lost factor, and so also ends the sessions that may be on the lost device. */
  async turnOff(tx: Transaction, user: User, forced: boolean, client: AuthClient): Promise<void> {
    await removeFactor(tx, user.id);
    await this.keys.void(tx, user.id, 'two-factor');
    await this.users.update(tx, user, { twoFactorEnabled: false });
    if (forced) await this.sessions.endAll(tx, user.id);
    await this.outbox.add(tx, 'two-factor-disabled', user);
    await this.events.emit(tx, 'two-factor.disabled', { user, forced }, client);
  }
}
