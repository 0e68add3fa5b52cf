import { type ValidationError, type ValidatorOptions, validate } from 'class-validator';
import type { FieldProblem } from '../errors/auth.error';
import { isRecord } from '../options/rules';

const MOST_PROBLEMS = 20;
const LONGEST_NAME = 64;

const CODES: Partial<Record<string, string>> = {
  whitelistValidation: 'field_unknown',
  isDefined: 'field_required',
  isNotEmpty: 'field_required',
  minLength: 'field_short',
  arrayMinSize: 'field_short',
  maxLength: 'field_long',
  arrayMaxSize: 'field_long',
};

// Without class-validator's English defaults, a message that is left is one that the host wrote.
const OPTIONS: ValidatorOptions = {
  dismissDefaultMessages: true,
  whitelist: true,
  forbidNonWhitelisted: true,
  forbidUnknownValues: false,
  validationError: { target: false },
};

function problemsOf(error: ValidationError, prefix: string): FieldProblem[] {
  const field = prefix + error.property;
  const nested = (error.children ?? []).flatMap((child) => problemsOf(child, `${field}.`));
  const broken = Object.entries(error.constraints ?? {});
  // A value of the wrong type breaks the length rules too, and the type is the cause.
  const [rule, message] = broken.find(([name]) => !CODES[name]) ?? broken[0] ?? [];
  if (rule === undefined) return nested;
  const builtIn = rule === 'whitelistValidation' || rule === 'nestedValidation';
  const code = error.value == null && !builtIn ? 'field_required' : (CODES[rule] ?? 'field_invalid');
  return [{ field, code, message: builtIn || !message ? undefined : message }, ...nested];
}

/** What class-validator finds wrong with an instance, as codes that can be translated. */
export async function fieldProblems(instance: object, prefix = ''): Promise<FieldProblem[]> {
  const errors = await validate(instance, OPTIONS);
  return errors.flatMap((error) => problemsOf(error, prefix)).slice(0, MOST_PROBLEMS);
}

/** Checked by name before anything is copied, so `__proto__` and `constructor` are unknown fields like any other. */
export function unknownFields(input: object, declared: readonly string[], prefix = ''): FieldProblem[] {
  return Object.keys(input)
    .filter((name) => !declared.includes(name))
    .slice(0, MOST_PROBLEMS)
    .map((name) => ({ field: prefix + name.slice(0, LONGEST_NAME), code: 'field_unknown' }));
}

/** Looks no deeper than `limit`, so a hostile value cannot exhaust the stack. */
export function nestsDeeperThan(value: unknown, limit: number): boolean {
  if (!isRecord(value) && !Array.isArray(value)) return false;
  return limit === 0 || Object.values(value).some((inner) => nestsDeeperThan(inner, limit - 1));
}
