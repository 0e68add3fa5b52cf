import { Inject, Injectable } from '@nestjs/common';
import type { Transaction } from '../../base/database/db';
import { AuthError } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { AuthEvents } from '../events/auth-events';
import { Outbox } from '../mail/outbox';
import { DeviceTrust } from '../sessions/device-trust';
import { SessionLookup } from '../sessions/session-lookup';
import type { Session } from '../sessions/session.entity';
import { SessionStore } from '../sessions/session.store';
import { FirstLanguage } from '../users/first-language';
import type { User } from '../users/user.entity';
import type { Account } from '../users/user.store';
import type { LoggedIn } from './login-result';

export function requireActive({ status }: User): void {
  if (status !== 'active') throw new AuthError(status === 'pending' ? 'account_inactive' : 'account_disabled');
}

/** The last steps of every login: the session, the mail about a new device, and the event. */
@Injectable()
export class SessionOpener {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly store: SessionStore,
    private readonly lookup: SessionLookup,
    private readonly devices: DeviceTrust,
    private readonly languages: FirstLanguage,
    private readonly outbox: Outbox,
    private readonly events: AuthEvents,
  ) {}

  /** The account must be locked. */
  async open(
    tx: Transaction,
    account: Account,
    login: Pick<Session, 'remember' | 'methods'>,
    client: AuthClient,
  ): Promise<LoggedIn> {
    const { user } = account;
    requireActive(user);
    const { token, session } = await this.store.create(tx, user.id, login, client, !this.config.session.concurrent);
    await this.languages.learn(tx, user, client);
    const newDevice = this.devices.standingOf(client, account) === undefined;
    if (newDevice) await this.tellOfNewDevice(tx, user, session);
    const methods = [...session.methods];
    await this.events.emit(tx, 'login.succeeded', { user, sessionId: session.id, newDevice, methods }, client);
    const code = this.lookup.holdOn({ user, session })?.code ?? 'logged_in';
    return { code, user, session, token, deviceToken: this.devices.tokenFor(client, account) };
  }

  private async tellOfNewDevice(tx: Transaction, user: User, { ip, userAgent }: Session): Promise<void> {
    if (!this.config.mail.notifyNewDevice) return;
    await this.outbox.add(tx, 'new-device', user, { params: { ip: ip ?? '?', userAgent: userAgent ?? '?' } });
  }
}
