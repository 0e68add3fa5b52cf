import { Injectable } from '@nestjs/common';
import type { Transaction } from '../../base/database/db';
import { AuthError } from '../../base/errors/auth.error';
import { type AuthClient, storableAgent } from '../../base/http/auth-client';
import { readId } from '../../base/validation/arguments';
import { LONGEST_NAME } from '../../base/validation/given-name';
import { AuthEvents } from '../../core/events/auth-events';
import { WaysIn } from '../../core/login/ways-in';
import { Outbox } from '../../core/mail/outbox';
import { deviceName } from '../../core/messages/device-name';
import { MessageService } from '../../core/messages/message.service';
import type { User } from '../../core/users/user.entity';
import type { Account } from '../../core/users/user.store';
import { type Credential, type Passkey, PasskeyStore } from './passkey.store';

const MOST_PASSKEYS = 20;

export function requireRoom(existing: unknown[]): void {
  if (existing.length >= MOST_PASSKEYS) throw new AuthError('passkey_limit', { params: { max: MOST_PASSKEYS } });
}

/** Changes a user's passkeys, with the mail and the event that say so. The user must be locked. */
@Injectable()
export class PasskeyChanges {
  constructor(
    private readonly store: PasskeyStore,
    private readonly waysIn: WaysIn,
    private readonly messages: MessageService,
    private readonly outbox: Outbox,
    private readonly events: AuthEvents,
  ) {}

  async add(
    tx: Transaction,
    user: User,
    credential: Credential,
    name: string | undefined,
    client: AuthClient,
  ): Promise<Passkey> {
    requireRoom(await this.store.allOf(user.id, tx));
    const browser = deviceName(storableAgent(client.userAgent), (code, params) =>
      this.messages.text(code, client.language, params),
    );
    const passkey = await this.store.add(tx, user.id, credential, name ?? browser.slice(0, LONGEST_NAME));
    if (!passkey) throw new AuthError('passkey_taken');
    await this.outbox.add(tx, 'passkey-added', user);
    await this.events.emit(tx, 'passkey.added', { user, passkeyId: passkey.id }, client);
    return passkey;
  }

  async rename(tx: Transaction, user: User, id: unknown, name: string, client: AuthClient): Promise<Passkey> {
    const passkey = await this.own(tx, user, id);
    await this.store.rename(tx, passkey.id, name);
    await this.events.emit(tx, 'passkey.renamed', { user, passkeyId: passkey.id }, client);
    return { ...passkey, name };
  }

  async remove(tx: Transaction, account: Account, id: unknown, client: AuthClient): Promise<void> {
    const { user } = account;
    const passkey = await this.own(tx, user, id);
    await this.store.remove(tx, passkey.id);
    await this.waysIn.requireOneLeft(tx, account);
    await this.outbox.add(tx, 'passkey-removed', user);
    await this.events.emit(tx, 'passkey.removed', { user, passkeyId: passkey.id }, client);
  }

  private async own(tx: Transaction, user: User, id: unknown): Promise<Passkey> {
    const found = (await this.store.allOf(user.id, tx)).find(({ passkey }) => passkey.id === readId(id));
    if (!found) throw new AuthError('passkey_not_found');
    return found.passkey;
  }
}
