import type { AuthErrorBody } from '../../../base/errors/auth.error';
import { type Html, html } from '../../../base/html/html';
import type { KeyKind } from '../../../core/keys/key.store';
import type { ChosenInput } from '../../../core/users/chosen-fields';
import type { User } from '../../../core/users/user.entity';
import { profileFields } from '../profile-form';
import type { Visit } from '../visit';
import type { Field, Form } from './view';

/** A required field. `label` is the code of a message. */
export const inputField = (
  visit: Visit,
  name: string,
  label: string,
  type: Field['type'],
  more: Partial<Field>,
): Field => ({
  name,
  label: visit.text(label),
  type,
  required: true,
  ...more,
});

/** Never from the query, so a link cannot fill in a form. */
export const typedIn = (visit: Visit, name: string): string => (visit.submitted ? visit.field(name) : '');

export const emailField = (visit: Visit, label = 'page_email', autocomplete = 'username'): Field =>
  inputField(visit, 'email', label, 'email', { autocomplete, value: typedIn(visit, 'email') });

/** For somebody who is known already, such as a user who is confirming that it is them. */
export const fixedEmailField = (visit: Visit, { email }: Pick<User, 'email'>): Field => ({
  ...emailField(visit),
  value: email,
  readonly: true,
});

export const rememberField = (visit: Visit): Field =>
  inputField(visit, 'remember', 'page_remember', 'checkbox', { required: false, value: typedIn(visit, 'remember') });

export const passwordField = (visit: Visit, label: string, name = 'password'): Field =>
  inputField(visit, name, label, 'password', { autocomplete: 'current-password' });

/** Asks a logged-in user for their password, if they have one. */
export const passwordPrompt = (visit: Visit, name = 'password'): Field[] =>
  visit.active()?.hasPassword === false ? [] : [passwordField(visit, 'page_current_password', name)];

export const newPasswordFields = (visit: Visit, label: string, name = 'password'): Field[] => [
  inputField(visit, name, label, 'password', { autocomplete: 'new-password', meter: true }),
  inputField(visit, 'repeatPassword', 'page_repeat_password', 'password', { autocomplete: 'new-password' }),
];

/** Tells a password manager whose password it is. */
export const passwordOwner = ({ active }: Visit): Html =>
  html`<input type="text" autocomplete="username" value="${active()?.user.email}" readonly hidden />`;

/** A form that carries a mailed key: hidden if the link brought it, and otherwise asked for. */
export function withKey(
  visit: Visit,
  error: AuthErrorBody | undefined,
  kind: Omit<KeyKind, 'purpose'>,
  form: Form,
): Form {
  const key = visit.field('key');
  const refusals = [kind.incorrect, kind.expired];
  if (key && !refusals.some((code) => code === error?.code)) return { ...form, hidden: { key } };
  const field = inputField(visit, 'key', 'page_key', 'text', { autocomplete: 'off', literal: true, value: key });
  // A key that was typed can be typed again.
  return { ...form, fields: [field, ...form.fields], deadEnds: visit.config.mail.showKey ? [] : refusals };
}

/** Where a login names its user. */
export const loginField = (visit: Visit): Field =>
  visit.features.reduce((field, feature) => feature.loginField?.(field, visit) ?? field, emailField(visit));

/** The controls for what users choose about themselves: with what was typed if `typed`, or else with what is stored. */
export function detailFields(visit: Visit, user: User | undefined, typed: boolean): Field[] {
  const chosen = visit.features.flatMap((feature) => feature.chosenControl?.(visit, user) ?? []);
  return [
    ...chosen.map((field) => (typed ? { ...field, value: visit.field(field.name) } : field)),
    ...profileFields(visit, user?.profile ?? {}, typed),
  ];
}

/** What a form sent for the chosen fields. */
export function chosenValues(visit: Visit): ChosenInput {
  const names = visit.features.flatMap((feature) => feature.chosenControl?.(visit).name ?? []);
  return Object.fromEntries([...visit.values].filter(([name]) => names.includes(name)));
}
