import { fieldError } from '../../base/errors/auth.error';
import { withoutInvisible } from '../../base/validation/typed-text';
import { LONGEST_USERNAME } from './usernames.names';

const LONGEST_TYPED = 8 * LONGEST_USERNAME;

/** Letters and digits, each with its accents, and single `.`, `_` or `-` between them. */
const SHAPE = /^[\p{L}\p{Nd}]\p{M}{0,4}(?:[._-]?[\p{L}\p{Nd}]\p{M}{0,4})*$/u;

/** The scripts that Unicode recommends for identifiers (UAX 31), and those that one language writes together (UTS 39). */
const SCRIPTS = [
  ...'Latn Arab Armn Beng Cyrl Deva Ethi Geor Grek Gujr Guru Hebr Khmr Knda Laoo Mlym Mymr Orya'.split(' '),
  ...['Sinh', 'Taml', 'Telu', 'Thaa', 'Thai', 'Tibt', 'Hani Hira Kana', 'Hani Hang', 'Hani Bopo'],
];

let scriptPatterns: RegExp[] | undefined;

function isOneScript(name: string): boolean {
  scriptPatterns ??= SCRIPTS.map((group) => {
    const letters = group.split(' ').map((script) => `\\p{Script_Extensions=${script}}`);
    return new RegExp(`^[${letters.join('')}\\p{Script=Inherited}\\d._-]+$`, 'u');
  });
  return scriptPatterns.some((pattern) => pattern.test(name));
}

/** Names by which somebody could pose as the site. */
const RESERVED = (
  'abuse account admin administrator anonymous api billing help hostmaster info login me moderator noreply null ' +
  'official owner postmaster root security staff superuser support sysadmin system undefined webmaster www'
).split(' ');

/**
 * Released: names are stored under what this answers. Going by capitals makes ß and ss, or ς and σ, the same, and the
 * last step does that for the dotted and dotless i.
 */
export const fold = (name: string) =>
  name
    .normalize('NFKC')
    .toLowerCase()
    .toUpperCase()
    .toLowerCase()
    .normalize('NFKD')
    .replace(/i\u0307/g, 'i')
    .normalize('NFKC');

/** What all spellings of a name have in common, or `undefined` for what cannot be one. */
export function usernameKey(typed: unknown): string | undefined {
  if (typeof typed !== 'string' || typed.length > LONGEST_TYPED) return undefined;
  const name = withoutInvisible(typed).normalize('NFKC').trim();
  return SHAPE.test(name) ? fold(name) : undefined;
}

const skeletonOf = (name: string) => fold(name).replace(/[\s._-]/g, '');

export const isReserved = (name: string, more: readonly string[]): boolean =>
  [...RESERVED, ...more].some((word) => skeletonOf(word) === skeletonOf(name));

/** Answers the name as it is stored and shown. */
export function checkUsername(
  typed: string,
  { minLength, maxLength }: { minLength: number; maxLength: number },
): string {
  const name = typed.length > LONGEST_TYPED ? typed : typed.normalize('NFKC').trim();
  const { length } = Array.from(name);
  if (length > maxLength) throw fieldError('username', 'username_long', { max: maxLength });
  if (withoutInvisible(name) !== name || !SHAPE.test(name) || !isOneScript(name))
    throw fieldError('username', 'username_invalid');
  if (length < minLength) throw fieldError('username', 'username_short', { min: minLength });
  return name;
}
