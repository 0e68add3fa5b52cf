import { Inject, Injectable } from '@nestjs/common';
import { SitePaths } from '../../base/http/site-paths';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import type { MailContent, MailContext, MailKind, MailMessage } from '../../base/options/mail.options';
import { MessageService } from '../messages/message.service';
import { phrase } from '../messages/phrase';
import { MailCatalog } from './mail-catalog';
import { htmlMail, textMail } from './mail-layout';

/** What the outbox keeps, encrypted. It is put into words only when it is sent. Released: fields may only be added. */
export interface QueuedMail {
  kind: MailKind;
  to: string;
  language: string | null;
  at: number;
  key?: string;
  code?: string;
  expiresAt?: number;
  params: Record<string, string>;
}

@Injectable()
export class MailRenderer {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly catalog: MailCatalog,
    private readonly messages: MessageService,
    private readonly paths: SitePaths,
  ) {}

  async render(mail: QueuedMail): Promise<MailMessage> {
    const context = this.contextOf(mail);
    const standard = this.standard(context);
    const own = await this.config.mail.templates[mail.kind]?.(context, standard);
    const { kind, to, language, link, key, code } = context;
    return {
      kind,
      from: this.config.site.email,
      to,
      language,
      link,
      key,
      ...(code && { code }),
      subject: (own?.subject ?? standard.subject).replace(/\p{Cc}+/gu, ' '),
      text: own?.text ?? standard.text,
      html: own?.html ?? standard.html,
    };
  }

  private contextOf(mail: QueuedMail): MailContext {
    const { kind, to, key, code } = mail;
    const { site } = this.config;
    const language = this.messages.resolve(mail.language);
    const expiresAt = mail.expiresAt === undefined ? undefined : new Date(mail.expiresAt);
    const params = {
      ...mail.params,
      time: this.format(new Date(mail.at), language),
      ...(expiresAt && { expires: this.format(expiresAt, language) }),
    };
    const url = site.url.href.replace(/\/$/, '');
    return {
      kind,
      to,
      language,
      site: { name: site.name, url },
      link: this.linkOf(mail),
      key,
      code,
      expiresAt,
      params,
    };
  }

  private format(time: Date, language: string): string {
    const { mail, site } = this.config;
    return mail.formatTime?.(time, language, site.timezone) ?? this.messages.formatTime(time, language);
  }

  private linkOf({ kind, key, code = key, params }: QueuedMail): string | undefined {
    const spec = this.catalog.of(kind);
    const codeLink = code && spec.linkWith?.({ code, params }, this.config, (page) => this.paths.page(page));
    if (codeLink) return this.paths.url(codeLink);
    const { carries } = spec;
    if (!carries || key === undefined) return undefined;
    const target = this.config.site[carries.pageOption] ?? `${this.paths.page(carries.page)}?key={key}`;
    return this.paths.url(target).replaceAll('{key}', key);
  }

  private standard(context: MailContext): MailContent {
    const { kind, language, site, link, key } = context;
    const params = { ...context.params, site: site.name, siteUrl: site.url, link: link ?? '', key: key ?? '' };
    const text = (code: string) => phrase(this.messages.text(code, language), params);
    const prefix = `mail_${kind.replaceAll('-', '_')}`;
    const { closing = link === undefined ? 'mail_not_you' : 'mail_ignore' } = this.catalog.of(kind);
    const notes = [key && this.config.mail.showKey && 'mail_key', link && 'mail_link_expires', closing];
    const parts = {
      language,
      direction: this.messages.direction(language),
      site: site.name,
      subject: text(`${prefix}_subject`),
      body: text(`${prefix}_body`),
      code: context.code,
      action: link === undefined ? undefined : { label: text(`${prefix}_action`), link },
      notes: notes.flatMap((code) => (code ? [text(code)] : [])),
    };
    return { subject: parts.subject.text, text: textMail(parts), html: htmlMail(parts) };
  }
}
