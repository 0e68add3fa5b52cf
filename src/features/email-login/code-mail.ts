import { Injectable } from '@nestjs/common';
import { hashToken } from '../../base/crypto/tokens';
import type { Transaction } from '../../base/database/db';
import type { AuthClient } from '../../base/http/auth-client';
import type { Duration } from '../../base/options/duration';
import { AuthEvents } from '../../core/events/auth-events';
import { KeyStore, newKey } from '../../core/keys/key.store';
import type { MailSpec } from '../../core/mail/mail-catalog';
import { newCode } from '../../core/mail/mailed-code';
import { Outbox, guestAt } from '../../core/mail/outbox';
import { MessageService } from '../../core/messages/message.service';
import type { User } from '../../core/users/user.entity';
import type { NewChallenge } from './code.store';

/** Lets the page tell a link of this browser's from another's. It is too short to stand for the challenge. */
export const tagOf = (challenge: string): string => hashToken(`tag ${challenge}`).slice(0, 8);

export const CODE_MAIL: MailSpec = {
  kind: 'email-login',
  linkWith({ code, params }, { emailLogin }, pathOf) {
    const page = (emailLogin && emailLogin.page) || `${pathOf('email-login')}?code={code}&for=${params.tag ?? ''}`;
    return page.replace(/\{(code|key)\}/g, code);
  },
};

/** Makes a code and mails it. */
@Injectable()
export class CodeMail {
  constructor(
    private readonly keys: KeyStore,
    private readonly outbox: Outbox,
    private readonly messages: MessageService,
    private readonly events: AuthEvents,
  ) {}

  get isSuppressed(): boolean {
    return this.outbox.isSuppressed('email-login');
  }

  /** A user's challenge is one of their keys, so that a new address or password voids it, and its mail. */
  async send(tx: Transaction, to: User | string, lifetime: Duration, client: AuthClient): Promise<NewChallenge> {
    const isKey = typeof to !== 'string';
    const recipient = isKey ? to : guestAt(to);
    const { key: challenge, expiresAt } = isKey
      ? await this.keys.issue(tx, to.id, 'email-login', lifetime)
      : newKey(lifetime);
    const code = newCode();
    await this.outbox.add(tx, 'email-login', recipient, {
      code: { code, expiresAt, voidWith: isKey ? challenge : undefined },
      params: { tag: tagOf(challenge) },
      language: this.messages.match(client.language),
    });
    if (isKey) await this.events.emit(tx, 'email-login.requested', { user: to }, client);
    return { challenge, email: recipient.email, expiresAt, code, isKey };
  }
}
