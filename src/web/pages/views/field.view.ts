import { type Html, type HtmlValue, html } from '../../../base/html/html';
import type { Visit } from '../visit';
import type { Field } from './view';

interface Place {
  /** Sets the ids of one form apart from those of the next. */
  form: string;
  errors: string[];
  focus: boolean;
}

type Attributes = Record<string, string | number | boolean | undefined>;

/** `true` gives a bare attribute, and `false` or `undefined` none. */
export function attributes(given: Attributes): HtmlValue {
  return Object.entries(given).map(([name, value]) => {
    if (value === undefined || value === false) return undefined;
    return value === true ? html` ${name}` : html` ${name}="${value}"`;
  });
}

const EYE = html`<svg viewBox="0 0 24 24" aria-hidden="true">
  <path d="M2 12c2.5-4.7 5.8-7 10-7s7.5 2.3 10 7c-2.5 4.7-5.8 7-10 7s-7.5-2.3-10-7z" />
  <circle cx="12" cy="12" r="3" />
  <path class="gh-slash" d="M4 20 20 4" />
</svg>`;

/** The script takes it from here. Without one, the hint alone shows. */
function meter({ config, text, active }: Visit, id: string): Html {
  const { minLength, minScore } = config.password;
  const data = attributes({
    'data-for': id,
    'data-min-length': minLength,
    'data-min-score': minScore,
    'data-words': JSON.stringify([config.site.name, config.site.url.hostname, active()?.user.email ?? '']),
    'data-weak': text('password_weak'),
    'data-good': text('page_password_good'),
  });
  return html`<div class="gh-meter" ${data}>
    <div class="gh-meter-bar" aria-hidden="true" hidden><span></span><span></span><span></span><span></span></div>
    <p class="gh-hint" id="${id}-hint" aria-live="polite">${text('page_password_hint', { min: minLength })}</p>
  </div>`;
}

function control({ text }: Visit, field: Field, common: Attributes): Html {
  const { type, value = '', options = [] } = field;
  if (type === 'checkbox') return html`<input type="checkbox" ${attributes({ ...common, checked: value !== '' })} />`;
  if (type === 'textarea') return html`<textarea rows="4" dir="auto" ${attributes(common)}>${value}</textarea>`;
  if (type === 'select') {
    const choices = [{ value: '', label: '—' }, ...options].map(
      (option) =>
        html`<option ${attributes({ value: option.value, selected: option.value === value })}>${option.label}</option>`,
    );
    return html`<select ${attributes(common)}>
      ${choices}
    </select>`;
  }
  const exact = field.literal === true || type === 'email' || type === 'password';
  const input = html`<input
    ${attributes({
      type,
      ...common,
      value: type === 'password' || value === '' ? undefined : value,
      readonly: field.readonly,
      inputmode: field.digits && 'numeric',
      step: type === 'number' && 'any',
      dir: type !== 'password' && (exact || type === 'tel') && 'ltr',
      ...(exact && { autocapitalize: 'none', autocorrect: 'off', spellcheck: 'false' }),
    })}
  />`;
  if (type !== 'password') return input;
  const reveal = attributes({ 'aria-label': text('page_show_password'), 'aria-controls': common.id });
  return html`<div class="gh-password">
    ${input}<button type="button" class="gh-reveal" aria-pressed="false" ${reveal} hidden>${EYE}</button>
  </div>`;
}

export function fieldView(visit: Visit, field: Field, { form, errors, focus }: Place): Html {
  const { name, type, required, autocomplete } = field;
  const id = `${form}-${name}`.replace(/[^\p{L}\d_]/gu, '-');
  const invalid = errors.length > 0;
  const described = [invalid && `${id}-error`, field.meter && `${id}-hint`].filter(Boolean).join(' ');
  const input = control(visit, field, {
    id,
    name,
    required,
    autocomplete,
    autofocus: focus,
    'aria-invalid': invalid && 'true',
    'aria-describedby': described || undefined,
  });
  const optional =
    !required && type !== 'checkbox' && !field.plainLabel && html` <small>${visit.text('page_optional')}</small>`;
  const label = html`<label for="${id}">${field.label}${optional}</label>`;
  return html`<div class="gh-field${type === 'checkbox' && ' gh-check'}">
    ${type === 'checkbox' ? [input, label] : [label, input]}
    ${invalid && html`<div class="gh-error" id="${id}-error">${errors.map((error) => html`<p>${error}</p>`)}</div>`}
    ${field.meter && meter(visit, id)}
  </div>`;
}
