import { invalidField } from '../errors/auth.error';

export const LONGEST_NAME = 64;

/** What a user calls a thing of theirs: one line of text, or `undefined` if there is none. */
export function checkName(given: unknown): string | undefined {
  if (given == null) return undefined;
  if (typeof given !== 'string' || !given.isWellFormed()) throw invalidField('name');
  const name =
    given.length > 8 * LONGEST_NAME
      ? given
      : given
          .normalize('NFC')
          .replace(/[\p{Cc}\p{Bidi_Control}\s]+/gu, ' ')
          .trim();
  if (Array.from(name).length > LONGEST_NAME) throw invalidField('name', 'field_long');
  return name || undefined;
}

export function requireName(given: unknown): string {
  const name = checkName(given);
  if (name === undefined) throw invalidField('name', 'field_required');
  return name;
}
