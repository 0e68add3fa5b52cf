import { type Html, html } from '../../../base/html/html';
import type { Visit } from '../visit';
import { inputField } from './fields';
import { links } from './parts';
import type { Field, View } from './view';

/** Only ever eight digits, so that a link cannot make the page say anything else. */
export const codeInLink = ({ submitted, field }: Visit, name = 'code'): string | undefined =>
  submitted ? undefined : /^\d{8}$/.exec(field(name))?.[0];

export const mailedCodeField = (visit: Visit, name: string, value?: string): Field =>
  inputField(visit, name, 'page_code', 'text', { autocomplete: 'one-time-code', literal: true, digits: true, value });

/** Where the code was sent. */
export const addressLine = (email: string): Html =>
  html`<p>
    <strong><bdi dir="ltr">${email}</bdi></strong>
  </p>`;

/** For a link that is opened in another browser than the one that asked for its code. It has no form. */
export function elsewhereView(visit: Visit, code: string): View {
  const body = html`<p class="gh-intro">${visit.text('page_email_login_elsewhere')}</p>
    <p class="gh-secret gh-digits" dir="ltr"><code translate="no">${code}</code></p>
    ${links(visit, ['login'])}`;
  return { name: 'message', title: visit.text('page_code'), body };
}
