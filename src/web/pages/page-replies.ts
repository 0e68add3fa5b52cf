import { Injectable, Logger } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { type AuthErrorBody, reasonOf } from '../../base/errors/auth.error';
import type { AuthSuccessCode } from '../../base/errors/codes';
import { Html, html } from '../../base/html/html';
import { isAnswered, setHeader } from '../../base/http/exchange';
import type { PageContext, PageName } from '../../base/options/pages.options';
import { MessageService } from '../../core/messages/message.service';
import { leaveNotice, takeNotice } from './notice';
import type { PageSpec } from './page-spec';
import { PageViews } from './page-views';
import { securityHeaders } from './security-headers';
import { contentOf, headOf, standardLayout } from './views/layout';
import { errorView, messageView } from './views/message.view';
import { links } from './views/parts';
import type { View } from './views/view';
import type { Visit } from './visit';

/** Sends pages, through the host's templates, and redirects. */
@Injectable()
export class PageReplies {
  constructor(
    private readonly adapters: HttpAdapterHost,
    private readonly views: PageViews,
    private readonly messages: MessageService,
  ) {}

  async show(visit: Visit, page: PageSpec, error?: AuthErrorBody): Promise<void> {
    const view = await this.views.of(page, visit, error);
    await this.send(visit, visit.submitted ? view : { ...view, ...takeNotice(visit) });
  }

  /** A page that only says something. Both texts are codes of messages. */
  say(visit: Visit, title: string, message: string, linked: PageName[]): Promise<void> {
    return this.send(visit, messageView(visit.text(title), visit.text(message), links(visit, linked)));
  }

  /** An error that belongs to no form. */
  refuse(visit: Visit, error: AuthErrorBody): Promise<void> {
    return this.send(visit, errorView(visit, error));
  }

  /** As `send`, without the host's templates, which may be what has failed. */
  sendPlain(visit: Visit, view: View): void {
    const parts = { head: headOf(visit, view), content: contentOf(view) };
    this.reply(visit, view, standardLayout(this.contextOf(visit, view), parts, visit.config.pages.logo).toString());
  }

  async send(visit: Visit, view: View): Promise<void> {
    const { layout, templates, logo } = visit.config.pages;
    const page = this.contextOf(visit, view);
    const standard = contentOf(view);
    const own = await templates[view.name]?.(page, standard);
    const content = typeof own === 'string' ? new Html(own) : (own ?? standard);
    const banners = visit.features.map((feature) => feature.banner?.(visit));
    const parts = { head: headOf(visit, view), content: html`${banners}${content}` };
    this.reply(visit, view, (layout ? await layout(page, parts) : standardLayout(page, parts, logo)).toString());
  }

  /** For what can be shown only once, and so must not be lost to a fault in the host's templates. */
  async sendOnlyChance(visit: Visit, view: View): Promise<void> {
    await this.send(visit, view).catch((error: unknown) => {
      new Logger('Gatehouse').error(`The page ${view.name} is shown without its template: ${reasonOf(error)}`);
      this.sendPlain(visit, view);
    });
  }

  /** Ends a form's work on another page, which says what was done. So a reload sends nothing twice. */
  async finish(visit: Visit, page: PageName, notice: AuthSuccessCode): Promise<void> {
    if (!visit.isOn(page)) return this.send(visit, messageView(visit.text('page_account'), visit.text(notice)));
    leaveNotice(visit, notice);
    this.redirect(visit, visit.path(page, { next: page === 'login' ? visit.next : undefined }));
  }

  /** To where the visitor was going, or else the account page. */
  onward(visit: Visit): void {
    this.redirect(visit, visit.next ?? visit.path('account'));
  }

  /** For a page's own script. */
  json(visit: Visit, body: object): void {
    const headers = { 'Content-Type': 'application/json', 'X-Content-Type-Options': 'nosniff' };
    this.write(visit, 200, headers, JSON.stringify(body));
  }

  redirect(visit: Visit, path: string): void {
    this.write(visit, 303, { 'Cache-Control': 'no-store', Location: path }, '');
  }

  private reply(visit: Visit, { error, widget }: View, document: string): void {
    const headers = {
      ...securityHeaders(visit.config, widget?.sources),
      'Content-Type': 'text/html; charset=utf-8',
      'Content-Language': visit.language,
    };
    this.write(visit, error?.statusCode ?? 200, headers, document);
  }

  private write({ response }: Visit, status: number, headers: Record<string, string>, body: string): void {
    // A time-out of the host's may have answered while the handler was at work.
    if (isAnswered(response)) return;
    for (const [name, value] of Object.entries(headers)) setHeader(response, name, value);
    this.adapters.httpAdapter.reply(response, body, status);
  }

  private contextOf(visit: Visit, { name, title, notice, error, form }: View): PageContext {
    const { language, text, path, config } = visit;
    const user = visit.active()?.user;
    return {
      name,
      title,
      language,
      direction: this.messages.direction(language),
      site: { name: config.site.name, url: config.site.url.href.replace(/\/$/, '') },
      user: user && { id: user.id, email: user.email, profile: user.profile },
      notice,
      error,
      form,
      text,
      path: (page) => path(page),
    };
  }
}
