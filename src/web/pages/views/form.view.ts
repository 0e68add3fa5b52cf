import type { AuthErrorBody } from '../../../base/errors/auth.error';
import type { AuthErrorCode } from '../../../base/errors/codes';
import { type Html, html } from '../../../base/html/html';
import { phrase } from '../../../core/messages/phrase';
import type { PageSpec } from '../page-spec';
import { profileLabel } from '../profile-form';
import type { Visit } from '../visit';
import { fieldView } from './field.view';
import { hiddenFields } from './parts';
import type { Field, Form, View, Widget } from './view';

/** After these, sending any form again cannot succeed. */
const DEAD_ENDS: AuthErrorCode[] = ['function_disabled', 'fresh_login_required', 'impersonation_refused'];

const messagesFor = ({ name }: Field, error?: AuthErrorBody) =>
  (error?.errors ?? []).filter(({ field }) => field === name).map(({ message }) => message);

/** What to say above a form: all that is not said beside a field. */
export function alertOf(visit: Visit, fields: Field[], error: AuthErrorBody | undefined): string[] | undefined {
  if (!error) return undefined;
  const { errors = [], message } = error;
  const elsewhere = errors.filter(({ field }) => !fields.some(({ name }) => name === field));
  if (errors.length > 0 && elsewhere.length === 0) return [visit.text('page_check_fields')];
  const named = elsewhere
    .filter((problem) => problem.message !== message)
    .map((problem) => ({
      label: profileLabel(visit, problem.field.replace(/^profile\./, '')),
      problem: problem.message,
    }))
    .map((values) => phrase('{label}: {problem}', values).text);
  return [message, ...named];
}

export function formMarkup(
  visit: Visit,
  path: string,
  form: Form & { submit: string },
  error?: AuthErrorBody,
  widget?: Widget,
): Html {
  const firstWrong = form.fields.find((field) => messagesFor(field, error).length > 0);
  const fields = form.fields.map((field) =>
    fieldView(visit, field, { form: path, errors: messagesFor(field, error), focus: field === firstWrong }),
  );
  // A browser's own check refuses addresses such as josé@example.org, whose owners could then not log in.
  return html`<form class="gh-form" method="post" action="${visit.path(path)}" novalidate>
    ${form.lead} ${hiddenFields(form.hidden)} ${fields} ${widget?.markup}
    <button class="gh-button${form.danger && ' gh-danger'}">${visit.text(form.submit)}</button>
  </form>`;
}

export function formView(page: PageSpec, form: Form, visit: Visit, error?: AuthErrorBody, widget?: Widget): View {
  const { name } = page;
  const { title = page.title, submit = title, deadEnds = [] } = form;
  const view = { name, title: visit.text(title), error, alert: alertOf(visit, form.fields, error) };
  if (error && [...DEAD_ENDS, ...deadEnds].includes(error.code)) return { ...view, body: html`${form.footer}` };
  const intro =
    form.intro &&
    html`<p class="gh-intro">${phrase(visit.text(form.intro), { site: visit.config.site.name }).html}</p>`;
  return {
    ...view,
    body: html`${intro} ${submit && formMarkup(visit, name, { ...form, submit }, error, widget)} ${form.footer}`,
    form: {
      action: visit.path(name),
      values: Object.fromEntries(
        form.fields.flatMap(({ name, value }) => (value === undefined ? [] : [[name, value]])),
      ),
      extras: html`${hiddenFields(form.hidden)}${widget?.markup}`,
    },
    widget,
    meter: form.fields.some(({ meter }) => meter),
  };
}
