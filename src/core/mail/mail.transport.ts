import type { MailerService } from '@nestjs-modules/mailer';
import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { DiscoveryService, ModulesContainer } from '@nestjs/core';
import { setMaxListeners } from 'node:events';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import type { MailMessage } from '../../base/options/mail.options';
import { OwnMailer, requireMailerPackages } from './own-mailer';

/** For development: the one place where a key is printed, and on purpose not through the logger. */
function print({ to, subject, text }: MailMessage): void {
  process.stdout.write(`\n--- Mail to ${to} ---\nSubject: ${subject}\n\n${text}---\n\n`);
}

/** Hands a message over. */
@Injectable()
export class MailTransport implements OnModuleInit {
  private readonly shutdown = new AbortController();
  readonly closing: AbortSignal = this.shutdown.signal;
  private hostMailer?: MailerService;
  private ownMailer?: OwnMailer;

  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly modules: ModulesContainer,
  ) {
    // Each send in progress listens.
    setMaxListeners(0, this.closing);
  }

  onModuleInit(): void {
    const { transport } = this.config.mail;
    if (transport === 'host') this.hostMailer = this.findHostMailer();
    else if (transport && transport !== 'console') requireMailerPackages();
  }

  /** Answers what the server said, if there is one. */
  async send(message: MailMessage): Promise<string | undefined> {
    this.closing.throwIfAborted();
    const { mail, site } = this.config;
    const direct = mail.transport === 'console' ? print : mail.send;
    if (direct) {
      await direct(message);
      return undefined;
    }
    const { to, subject, text, html, language, messageId } = message;
    const receipt: unknown = await this.mailer().sendMail({
      from: { name: site.name, address: site.email },
      to,
      subject,
      text,
      html,
      messageId,
      headers: { 'Content-Language': language, 'Auto-Submitted': 'auto-generated' },
      // From nodemailer 10 on, this cuts off a host's connection, which we cannot reach.
      ...(this.hostMailer && { signal: this.closing }),
    });
    return (receipt as { response?: string } | undefined)?.response;
  }

  /** Also cuts off a server that is keeping us waiting. */
  close(): void {
    this.shutdown.abort(new Error('the app is shutting down'));
    // A plugin's own close may fail, or never answer.
    this.ownMailer?.close().catch(() => undefined);
  }

  withoutPassword(text: string): string {
    return this.ownMailer?.withoutPassword(text) ?? text;
  }

  /** By its class's methods, since in a bundle the host's MailerService is not the class that we would load. */
  private findHostMailer(): MailerService {
    const providers = new DiscoveryService(this.modules).getProviders();
    const mailer = providers.findLast(
      ({ token }) => typeof token === 'function' && Object.hasOwn(Object(token.prototype) as object, 'addTransporter'),
    );
    if (mailer) return mailer.instance as MailerService;
    throw new Error("mail.transport is 'host', but the app has no MailerService. Import MailerModule.forRoot().");
  }

  private mailer(): MailerService {
    return (
      this.hostMailer ?? (this.ownMailer ??= new OwnMailer(this.config.mail.transport ?? {}, this.closing)).service
    );
  }
}
