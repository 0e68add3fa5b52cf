import { closest } from 'fastest-levenshtein';
import { Duration, whyNoDuration } from './duration';
import { isBlank, meaningsOf } from './environment-text';
import { parseUrl } from './parse-url';

/** Where a value stands in the options, and the list that collects what is wrong with them. */
export interface Place {
  readonly path: string;
  readonly problems: string[];
}

/** Checks and cleans one option. After reporting a problem, what it returns is never used. */
export interface Rule<T> {
  (value: unknown, place: Place): T;
  /** The rules inside a group. */
  readonly fields?: Fields;
  /** Whether blank text reaches the rule. Elsewhere in a group it counts as not given. */
  readonly judgesBlank?: boolean;
}
export type Fields = Record<string, Rule<unknown>>;
export type Checked<F extends Fields> = { readonly [K in keyof F]: ReturnType<F[K]> };

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const within = (place: Place, name: string): Place => ({
  path: place.path ? `${place.path}.${name}` : name,
  problems: place.problems,
});

/** A problem never quotes the value, which may be a secret. */
export function report(place: Place, problem: string): never {
  place.problems.push(`${place.path || 'options'}: ${problem}`);
  return undefined as never;
}

/** A rule from a reader that answers `undefined` for a value it cannot take. */
export function rule<T>(expected: string, read: (value: unknown) => T | undefined): Rule<T> {
  const check = (value: unknown, place: Place) =>
    read(value) ?? report(place, value == null ? `is required: give ${expected}` : `must be ${expected}`);
  return Object.assign(check, { judgesBlank: read('') !== undefined });
}

const around = <T>({ fields, judgesBlank }: Rule<unknown>, check: Rule<T>): Rule<T> =>
  Object.assign(check, { fields, judgesBlank });

function tried<T>(field: Rule<T>, value: unknown): { checked: T } | undefined {
  const problems: string[] = [];
  const checked = field(value, { path: '', problems });
  return problems.length === 0 ? { checked } : undefined;
}

export const takes = (field: Rule<unknown>, value: unknown): boolean => tried(field, value) !== undefined;

/** A part of the options that is right by itself, whatever is wrong with the rest. */
export const usable = <T>(field: Rule<T>, value: unknown): T | undefined => tried(field, value)?.checked;

/** Values from the environment are text. Where a rule does not take the text, it gets what the text stands for. */
function asMeant(field: Rule<unknown>, value: unknown): unknown {
  if (typeof value !== 'string') return value;
  if (isBlank(value)) return field.judgesBlank ? value : undefined;
  const meanings = meaningsOf(value);
  if (meanings.length === 0) return value;
  return [value, ...meanings].find((meaning) => takes(field, meaning)) ?? meanings[0];
}

/** Unchecked options with their text read as the check will read it, for code that must look at them first. */
export function withTextRead(fields: Fields, options: object): Record<string, unknown> {
  const entries = Object.entries(options).map(([name, value]: [string, unknown]): [string, unknown] => {
    const field = fields[name];
    if (!field) return [name, value];
    return [name, field.fields && isRecord(value) ? withTextRead(field.fields, value) : asMeant(field, value)];
  });
  return Object.fromEntries(entries);
}

/** A rule for text. The reader gets it trimmed and never empty. */
export function textRule<T>(expected: string, read: (text: string) => T | undefined): Rule<T> {
  return rule(expected, (value) => (typeof value === 'string' && value.trim() ? read(value.trim()) : undefined));
}

export function optional<T>(inner: Rule<T>): Rule<T | undefined> {
  return around(inner, (value, place) => (value == null ? undefined : inner(value, place)));
}

export function withDefault<T>(inner: Rule<T>, fallback: unknown): Rule<T> {
  return around(inner, (value, place) => inner(value ?? fallback, place));
}

function orFalse<T>(inner: Rule<T>): Rule<T | false> {
  return around(inner, (value, place) => (value === false ? false : inner(value, place)));
}

/** For what is on unless it is `false`. `true` takes the default. */
export function onByDefault<T>(inner: Rule<T>, fallback: unknown): Rule<T | false> {
  return orFalse(around(inner, (value, place) => inner(value == null || value === true ? fallback : value, place)));
}

/** For what is off unless it is given. `true` takes the defaults. */
export function offByDefault<T>(inner: Rule<T>): Rule<T | false> {
  return around(inner, (value, place) =>
    value == null || value === false ? false : inner(value === true ? {} : value, place),
  );
}

export function group<F extends Fields>(fields: F): Rule<Checked<F>> {
  const names = Object.keys(fields);
  const check = (value: unknown, place: Place) => {
    const given = value ?? {};
    if (!isRecord(given)) return report(place, `must be an object with any of ${names.join(', ')}`);
    for (const name of Object.keys(given).filter((name) => !names.includes(name))) {
      report(within(place, name), `is not an option. Did you mean ${within(place, closest(name, names)).path}?`);
    }
    const entries = Object.entries(fields).map(([name, field]) => [
      name,
      field(asMeant(field, given[name]), within(place, name)),
    ]);
    return Object.fromEntries(entries) as Checked<F>;
  };
  return Object.assign(check, { fields });
}

/** Fields that all have the same rule. */
export const each = <Name extends string, T>(names: readonly Name[], field: Rule<T>) =>
  Object.fromEntries(names.map((name) => [name, field])) as Record<Name, Rule<T>>;

/** Adds a check across a group's fields, run only when each field is right by itself. */
export function refine<T>(inner: Rule<T>, problemWith: (value: T) => string | false | undefined): Rule<T> {
  return around(inner, (value, place) => {
    const before = place.problems.length;
    const checked = inner(value, place);
    const problem = place.problems.length === before && problemWith(checked);
    return problem ? report(place, problem) : checked;
  });
}

export function list<T>(item: Rule<T>): Rule<readonly T[]> {
  return (value, place) => {
    const given = value ?? [];
    if (!Array.isArray(given)) return report(place, 'must be a list');
    return given.map((entry, index) => item(entry, { path: `${place.path}[${index}]`, problems: place.problems }));
  };
}

export function dictionary<T>(item: Rule<T>): Rule<Readonly<Record<string, T>>> {
  return (value, place) => {
    const given = value ?? {};
    if (!isRecord(given)) return report(place, 'must be an object');
    return Object.fromEntries(Object.entries(given).map(([name, entry]) => [name, item(entry, within(place, name))]));
  };
}

export function oneOf<const T extends string>(choices: readonly T[]): Rule<T> {
  return (value, place) => {
    const given = typeof value === 'string' ? value.trim().toLowerCase() : '';
    const hint = given ? `. Did you mean '${closest(given, [...choices])}'?` : '';
    return (
      choices.find((choice) => choice.toLowerCase() === given) ??
      report(place, `must be one of ${choices.map((choice) => `'${choice}'`).join(', ')}${hint}`)
    );
  };
}

export const text = textRule('text', (value) => value);

export const flag = rule('true or false', (value) => (typeof value === 'boolean' ? value : undefined));

export const integer = (min: number, max = 1_000_000_000): Rule<number> =>
  rule(`a whole number from ${min} to ${max}`, (value) =>
    typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max ? value : undefined,
  );

export const callback = <F>(): Rule<F> =>
  rule('a function', (value) => (typeof value === 'function' ? (value as F) : undefined));

/** For secrets: one that came out empty is a broken deployment, and must not pass for a choice to have none. */
export const neverBlank = <T>(inner: Rule<T>): Rule<T> =>
  Object.assign((value: unknown, place: Place) => inner(value, place), { judgesBlank: true });

/** Kept exactly as given, since trimming would change the key. */
export const secret = neverBlank(
  rule('a secret of 32 or more characters (`npx gatehouse generate-key` makes one)', (value) =>
    typeof value === 'string' && value.trim().length >= 32 ? value : undefined,
  ),
);

export const webUrl = textRule('an http or https URL', (value) =>
  /^https?:\/\//i.test(value) ? parseUrl(value) : undefined,
);

function durationFrom(least: number, name: string): Rule<Duration> {
  const expected = `${name}: milliseconds, or text such as '30 minutes'`;
  return (value, place) => {
    const parsed = Duration.from(value);
    if (parsed && parsed.milliseconds >= least) return parsed;
    if (value == null) return report(place, `is required: give ${expected}`);
    const cause = whyNoDuration(value);
    return report(place, `must be ${expected}${cause ? `. ${cause}` : ''}`);
  };
}

export const durationOrZero = durationFrom(0, 'a duration');

export const duration = durationFrom(1, 'a duration above zero');
