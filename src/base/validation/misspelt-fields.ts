import { Logger } from '@nestjs/common';
import { distance } from 'fastest-levenshtein';
import { isRecord } from '../options/rules';

const warned = new Set<string>();

const isNear = (name: string, field: string) =>
  name.length < 2 * field.length && distance(name.toLowerCase(), field.toLowerCase()) <= Math.round(field.length / 3);

/**
 * For inputs that may be a host's own DTO, whose extra fields cannot be refused. An optional field that is missing,
 * beside one that is nearly it, is logged once. A required field needs no such help: its absence is an error.
 */
export function warnOfMisspelt<Input extends object>(call: string, input: Input, optional: (keyof Input & string)[]) {
  if (!isRecord(input)) return;
  for (const field of optional.filter((field) => !(field in input) && !warned.has(`${call} ${field}`))) {
    const name = Object.keys(input).find((name) => isNear(name, field));
    if (name === undefined) continue;
    warned.add(`${call} ${field}`);
    new Logger('Gatehouse').warn(`${call} ignores the field ${JSON.stringify(name)}. Did you mean ${field}?`);
  }
}
