import { Inject, Injectable, Logger } from '@nestjs/common';
import { Keyring } from '../../base/crypto/keyring';
import { hashToken } from '../../base/crypto/tokens';
import { reasonOf } from '../../base/errors/auth.error';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { parseEmail } from '../users/email-address';
import { bounded } from './bounded';
import { MailRenderer, type QueuedMail } from './mail.renderer';
import { MailTransport } from './mail.transport';
import type { OutboxMail } from './outbox-mail.entity';
import { LONGEST_SEND_MS } from './own-mailer';
import { adviceOn, blamesRecipient } from './refusal';

export const SEALED_MAIL = 'outbox';

const SEND_FUNCTION_MS = 120_000;

/** Made from the row, whose ciphertext is random, so that each try on each instance has the same one. */
function messageIdOf(sealedMail: string, from: string): string {
  return `<${hashToken(sealedMail).slice(0, 32)}@${parseEmail(from)?.asciiDomain ?? 'localhost'}>`;
}

/** Makes one try at delivering one mail, and logs how it went. */
@Injectable()
export class MailCourier {
  private readonly logger = new Logger('Gatehouse');

  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly keyring: Keyring,
    private readonly renderer: MailRenderer,
    private readonly transport: MailTransport,
  ) {}

  /** `done` also stands for a mail that can never be delivered. */
  async deliver({ id, userId, sealedMail, expiresAt, tries }: OutboxMail): Promise<'done' | 'retry'> {
    const label = `Mail ${id} for ${userId === 0 ? 'a guest' : `user ${userId}`}`;
    if (expiresAt.getTime() <= Date.now()) {
      this.logger.error(`${label} is given up: it could not be sent in time.`);
      return 'done';
    }
    const opened = this.keyring.open(SEALED_MAIL, sealedMail);
    if (!opened) {
      this.logger.error(`${label} was encrypted with another site.key. Add that one to site.previousKeys.`);
      return 'retry';
    }
    const mail = JSON.parse(opened.text) as QueuedMail;
    // A server's answer or a host's error may quote the message.
    const secret = mail.key ?? mail.code;
    const withoutKey = (text: string) => (secret ? text.replaceAll(secret, '[key]') : text);
    const from = this.config.site.email;
    try {
      const messageId = messageIdOf(sealedMail, from);
      const sending = this.renderer.render(mail).then((message) => this.transport.send({ ...message, messageId }));
      const withinMs = this.config.mail.send ? SEND_FUNCTION_MS : LONGEST_SEND_MS;
      const answer = await bounded(sending, withinMs, this.transport.closing);
      if (this.config.mail.debug) this.logger.debug(withoutKey(`${label} (${mail.kind}) is sent. ${answer ?? ''}`));
      return 'done';
    } catch (error) {
      const permanent = blamesRecipient(error, { from, to: mail.to });
      const reason = this.transport.withoutPassword(withoutKey(reasonOf(error))) + adviceOn(error, mail.to);
      const verdict = permanent ? 'is refused for good' : `failed on try ${tries} and will be tried again`;
      this.logger[permanent ? 'error' : 'warn'](`${label} (${mail.kind}) ${verdict}: ${reason}`);
      return permanent ? 'done' : 'retry';
    }
  }

  close(): void {
    this.transport.close();
  }
}
