import type { AuthErrorBody } from '../../../base/errors/auth.error';
import { type Html, html } from '../../../base/html/html';
import type { Visit } from '../visit';
import { links } from './parts';
import type { View } from './view';

export function messageView(title: string, message: string, footer?: Html): View {
  return { name: 'message', title, notice: message, body: html`${footer}` };
}

export function errorView(visit: Visit, error: AuthErrorBody): View {
  const body = links(visit, ['account']);
  return { name: 'message', title: visit.text('page_error'), error, alert: [error.message], body };
}

/** Leads on by itself. The link is for a browser that is set not to follow. */
export function onwardView(visit: Visit, path: string): View {
  const body = html`<a class="gh-button" href="${path}">${visit.text('page_continue')}</a>`;
  return { name: 'message', title: visit.text('page_login'), refresh: path, body };
}
