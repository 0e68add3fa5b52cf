import { getMetadataStorage } from 'class-validator';
import type { ProfileClass } from '../../base/options/auth.options';
import { declaredFields } from '../../base/validation/declared-fields';
import type { Field } from './views/view';
import type { Visit } from './visit';

type Profile = Record<string, unknown>;
type Choice = string | number;

/** A property of the `profile` class, as far as a form can take it. */
interface Property {
  name: string;
  type: Field['type'];
  required: boolean;
  /** The class's own default. */
  initial: unknown;
  choices: Choice[];
  /** It takes a `Date`, not a date as text. */
  isDate: boolean;
}

const TYPE_BY_RULE: Partial<Record<string, Field['type']>> = {
  isBoolean: 'checkbox',
  isInt: 'number',
  isNumber: 'number',
  isDate: 'date',
  isDateString: 'date',
  isIso8601: 'date',
  isEmail: 'email',
  isPhoneNumber: 'tel',
  isMobilePhone: 'tel',
};
const TYPE_BY_CLASS = new Map<unknown, Field['type']>([
  [Boolean, 'checkbox'],
  [Number, 'number'],
]);
const AUTOCOMPLETE = new Map([
  ['name', 'name'],
  ['full name', 'name'],
  ['first name', 'given-name'],
  ['given name', 'given-name'],
  ['last name', 'family-name'],
  ['family name', 'family-name'],
  ['nickname', 'nickname'],
  ['company', 'organization'],
  ['phone', 'tel'],
]);
const LONGEST_LINE = 255;

const isChoice = (value: unknown): value is Choice => typeof value === 'string' || typeof value === 'number';

/** Lists and nested objects have no one control, and are left out. */
function propertiesOf(type: ProfileClass | undefined): Property[] {
  if (!type) return [];
  const all = getMetadataStorage().getTargetValidationMetadatas(type, '', true, false);
  const defaults = new type() as Profile;
  return declaredFields(type).flatMap((name) => {
    const rules = all.filter(({ propertyName }) => propertyName === name);
    const kinds = rules.map((rule) => (rule.type === 'customValidation' ? (rule.name ?? '') : rule.type));
    if (rules.some(({ each }) => each) || kinds.some((kind) => /^(is)?(array|object|nested)/i.test(kind))) return [];
    const argument = (kind: string, index = 0): unknown => rules[kinds.indexOf(kind)]?.constraints[index];
    // The second argument of IsEnum is the list of its values.
    const listed = argument('isIn') ?? argument('isEnum', 1);
    const choices = Array.isArray(listed) ? listed.filter(isChoice) : [];
    const mustBeTicked = argument('equals') === true;
    const isLong = Number(argument('maxLength') ?? argument('isLength', 1)) > LONGEST_LINE;
    const control =
      (choices.length > 0 ? 'select' : undefined) ??
      (mustBeTicked ? 'checkbox' : undefined) ??
      kinds.map((kind) => TYPE_BY_RULE[kind]).find(Boolean) ??
      TYPE_BY_CLASS.get(Reflect.getMetadata('design:type', type.prototype as object, name)) ??
      (isLong ? 'textarea' : 'text');
    const optional = kinds.includes('conditionalValidation') || kinds.every((kind) => kind === 'whitelistValidation');
    const required = control === 'checkbox' ? mustBeTicked : !optional;
    return [{ name, type: control, required, initial: defaults[name], choices, isDate: kinds.includes('isDate') }];
  });
}

const wordsOf = (name: string) =>
  name
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .replaceAll('_', ' ')
    .trim()
    .toLowerCase();

/** The host's message if it has one, or else the name itself: `firstName` reads "First name". */
function labelOf(visit: Visit, code: string, fallback: string): string {
  const message = visit.text(code);
  return message === code ? fallback.replace(/^./u, (letter) => letter.toUpperCase()) : message;
}

export const profileLabel = (visit: Visit, name: string): string => labelOf(visit, `profile_${name}`, wordsOf(name));

/** A stored value as its control holds it. */
function asText({ type }: Property, value: unknown): string {
  if (type === 'checkbox') return value === true ? 'on' : '';
  const text = isChoice(value) ? String(value) : '';
  return type === 'date' ? text.slice(0, 10) : text;
}

/** What is not of its type stays text, for the class's own rules to refuse. */
function asValue({ type, choices, isDate }: Property, text: string): unknown {
  if (type === 'checkbox') return text !== '';
  if (text === '') return null;
  if (type === 'number') return /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i.test(text) ? Number(text) : text;
  return isDate ? new Date(text) : (choices.find((choice) => String(choice) === text) ?? text);
}

const tidy = (text: string) => text.replace(/\r\n?/g, '\n').trim();

/** The controls for a profile: with what was typed if `typed`, or else with what is stored. */
export function profileFields(visit: Visit, stored: Profile, typed: boolean): Field[] {
  return propertiesOf(visit.config.profile).map((property) => {
    const { name, type, required, initial, choices } = property;
    const current = asText(property, name in stored ? stored[name] : initial);
    // A value that is no longer on offer must not be lost because another field was saved.
    const offered = new Set([...choices.map(String), ...(current ? [current] : [])]);
    return {
      name: `profile.${name}`,
      label: profileLabel(visit, name),
      type: type === 'text' && current.includes('\n') ? 'textarea' : type,
      required,
      value: typed ? visit.field(`profile.${name}`) : current,
      autocomplete: AUTOCOMPLETE.get(wordsOf(name)),
      options:
        type === 'select'
          ? [...offered].map((value) => ({ value, label: labelOf(visit, `profile_${name}_${value}`, value) }))
          : undefined,
    };
  });
}

/** A new profile from a form. Empty fields are left out. */
export function newProfile(visit: Visit): Profile {
  const entries = propertiesOf(visit.config.profile).map((property): [string, unknown] => [
    property.name,
    asValue(property, tidy(visit.field(`profile.${property.name}`))),
  ]);
  return Object.fromEntries(entries.filter(([, value]) => value !== null));
}

/** The fields that a form changes. The others are not judged, since they may be older than their rules. */
export function profileChanges(visit: Visit, stored: Profile): Profile {
  const changes = propertiesOf(visit.config.profile).flatMap((property): [string, unknown][] => {
    const { name, type, initial } = property;
    // A browser does not send a box that is not ticked.
    const sent = visit.values.get(`profile.${name}`) ?? (type === 'checkbox' ? '' : undefined);
    if (sent === undefined || tidy(sent) === tidy(asText(property, name in stored ? stored[name] : initial))) return [];
    return [[name, asValue(property, tidy(sent))]];
  });
  return Object.fromEntries(changes);
}
