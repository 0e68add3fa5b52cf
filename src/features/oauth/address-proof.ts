import { Inject, Injectable } from '@nestjs/common';
import { sameText } from '../../base/crypto/tokens';
import { Database } from '../../base/database/database';
import { AuthError, fieldError } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { BlockService } from '../../core/blocking/block.service';
import { codeAsTyped, newCode } from '../../core/mail/mailed-code';
import type { MailSpec } from '../../core/mail/mail-catalog';
import { Outbox, guestAt } from '../../core/mail/outbox';
import { MessageService } from '../../core/messages/message.service';
import type { Person } from './providers/person';
import { Providers } from './providers/providers';
import { type Ticket, TicketStore } from './ticket.store';

export interface OAuthEmailSent {
  code: 'oauth_email_sent';
  expiresAt: Date;
  /** With mail suppressed, the code that the caller must deliver. */
  emailCode?: string;
}

export const CODE_MAIL: MailSpec = {
  kind: 'oauth-code',
  closing: 'mail_ignore',
  linkWith: ({ code, params }, _, pathOf) =>
    params.tag ? `${pathOf('oauth/register')}?for=${params.tag}&emailCode=${code}` : undefined,
};

/**
 * Proves a newcomer's address by a code, which works only beside their ticket. An activation link would not do: whoever
 * owns the address could be led to open it, and so vouch for an account that a stranger's identity logs in to.
 */
@Injectable()
export class AddressProof {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly database: Database,
    private readonly tickets: TicketStore,
    private readonly providers: Providers,
    private readonly blocks: BlockService,
    private readonly messages: MessageService,
    private readonly outbox: Outbox,
  ) {}

  /** The address is not looked up, so nothing shows whether it has an account. Only its owner learns that, later. */
  async ask(
    ticket: Ticket<'sign-up'>,
    { email, details, tag }: { email: string; details: object; tag?: string },
    client: AuthClient,
  ): Promise<OAuthEmailSent> {
    await this.blocks.admit(client);
    const { person, waiting, expiresAt } = ticket;
    const sent = { code: 'oauth_email_sent', expiresAt } as const;
    return this.database.transaction(async (tx) => {
      if (!(await this.outbox.takeTurn(tx, 'oauth-code', email))) {
        const retryAfter = Math.ceil(this.config.keys.resendAfter.milliseconds / 1000);
        if (waiting?.email !== email) throw new AuthError('too_many_requests', { retryAfter });
        // Somebody who asks twice in a row is left with the code of their one mail.
        await this.tickets.rewrite(tx, ticket, { waiting: { ...waiting, details } });
        return sent;
      }
      const emailCode = newCode();
      await this.tickets.rewrite(tx, ticket, { waiting: { email, emailCode, details } }, true);
      await this.outbox.add(tx, 'oauth-code', guestAt(email), {
        code: { code: emailCode, expiresAt },
        params: { provider: this.providers.labelOf(person.provider), ...(tag && { tag }) },
        language: this.messages.match(client.language),
      });
      return this.outbox.isSuppressed('oauth-code') ? { ...sent, emailCode } : sent;
    });
  }

  /** Answers the person with that address. It stays proved, should their other details be refused. */
  async accept(ticket: Ticket<'sign-up'>, typed: unknown, client: AuthClient): Promise<Person> {
    const { waiting } = ticket;
    const person = await this.blocks.guess(client, undefined, async () => {
      const isRight =
        waiting && (await this.tickets.takeTry(ticket)) && sameText(waiting.emailCode, codeAsTyped(typed));
      if (!isRight) throw fieldError('emailCode', 'email_code_incorrect');
      return { ...ticket.person, email: waiting.email, isEmailProved: true };
    });
    await this.database.write((db) => this.tickets.rewrite(db, ticket, { person }));
    return person;
  }
}
