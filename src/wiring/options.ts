import { inspect } from 'node:util';
import type { MigrationClass } from '../base/database/migrations';
import {
  type AuthConfig,
  type AuthStructure,
  checkWith,
  optionsError,
  runtimeFields,
  structureFields,
} from '../base/options/auth.config';
import { conflictsIn } from '../base/options/conflicts';
import { type Fields, group, takes, usable } from '../base/options/rules';
import { FEATURES } from '../features';
import { MAILS, PAGES, ROUTES } from './catalogs';

const structureRule = group(structureFields(ROUTES.names));
const STRUCTURE_OPTIONS = Object.keys(structureRule.fields ?? {});

export const sharedFields = { ...structureRule.fields, ...runtimeFields(MAILS.kinds, PAGES.names) };

/** The rule of every option. */
export const optionFields: Fields = FEATURES.reduce((all, { options }) => ({ ...all, ...options }), sharedFields);

export function checkOptions(options: unknown): AuthConfig {
  const config = checkWith(group(optionFields), options) as AuthConfig;
  const problems = [...conflictsIn(config)].map(({ paths, problem }) => `${paths[0]}: ${problem}`);
  problems.push(...FEATURES.flatMap((feature) => feature.conflictIn?.(config) ?? []));
  if (problems.length > 0) throw optionsError(problems);
  // Every service holds the config, so logging one of them must not print the secrets in it.
  const hidden = { value: () => '[AuthConfig]' };
  return Object.defineProperties(config, { [inspect.custom]: hidden, toJSON: hidden });
}

/**
 * Reads the options that are needed before the module can be built. If one is wrong, the defaults stand in
 * until `checkOptions` reports it, in one error with all the other problems.
 */
export function readStructure(options: object): AuthStructure {
  const given = Object.entries(options).filter(([name]) => STRUCTURE_OPTIONS.includes(name));
  const right = given.filter(([name, value]) => takes(structureRule, { [name]: value as unknown }));
  return checkWith(structureRule, Object.fromEntries(right));
}

/** Joins what stands beside `useFactory` with what it returned. */
export function mergeAsyncOptions(beside: object, returned: object): object {
  const tooLate = Object.keys(returned).filter((name) => STRUCTURE_OPTIONS.includes(name) && name !== 'migrate');
  if (tooLate.length > 0) {
    throw optionsError(tooLate.map((name) => `${name}: must stand beside useFactory, since it shapes the module`));
  }
  return { ...beside, ...returned };
}

/** The indexes of the features that these options turn on, each after its tables. The other options may be incomplete. */
export function indexesAskedBy(options: object): MigrationClass[] {
  return FEATURES.flatMap((feature) => {
    const { options: fields = {}, migrations = [], indexes } = feature;
    const own =
      indexes && usable(group(fields), Object.fromEntries(Object.entries(options).filter(([name]) => name in fields)));
    return own && feature.isOn?.(own as AuthConfig) ? [...migrations, ...indexes] : [];
  });
}
