import { domainToASCII } from 'node:url';
import { canonicalEmail } from '../../../core/users/email-address';
import type { ProviderConfig } from '../oauth.options';
import { Refusal } from './faults';
import type { Claims } from './preset';
import { parsedObject } from './wire';

const LONGEST = 255;

/** Somebody whom a provider has proved. */
export interface Person {
  provider: string;
  /** These two are who they are. The rest can change, and is never looked up. */
  issuer: string;
  subject: string;
  /** What tells their accounts at this provider apart, on pages. */
  name: string | null;
  email?: string;
  isEmailProved: boolean;
  /** To offer in a form, by the `autocomplete` of its fields. */
  hints: Partial<Record<string, string>>;
}

function oneLine(value: unknown): string | undefined {
  if (typeof value !== 'string') return undefined;
  const line = value.slice(0, LONGEST).replace(/[\p{Cc}\p{Cs}\p{Bidi_Control}\s]+/gu, ' ');
  return line.trim() || undefined;
}

/** Apple sends a name just once, through the browser and unsigned. The address beside it is never read. */
export function namesInUserField(json = ''): Claims {
  const { firstName, lastName } = (parsedObject(json).name ?? {}) as Claims;
  const [given, family] = [oneLine(firstName), oneLine(lastName)];
  const name = [given, family].join(' ').trim();
  return name ? { name, given_name: given, family_name: family } : {};
}

export function personIn(claims: Claims, issuer: string, { name, preset, trustEmail }: ProviderConfig): Person {
  const { sub } = claims;
  // The database and the hash must see the same text, or two subjects could pass for one.
  if (typeof sub !== 'string' || !/^[^\p{Cc}\p{Cs}]{1,255}$/u.test(sub))
    throw new Refusal('it named no usable subject');
  const email = canonicalEmail(claims.email);
  return {
    provider: name,
    issuer,
    subject: sub,
    name: email ?? oneLine(claims.preferred_username) ?? oneLine(claims.name) ?? null,
    email,
    isEmailProved: email !== undefined && trustEmail && isPlainSpelling(claims.email, email) && preset.vouches(claims),
    hints: {
      name: oneLine(claims.name),
      'given-name': oneLine(claims.given_name),
      'family-name': oneLine(claims.family_name),
    },
  };
}

/** We read a full-width letter, or an invisible one, as its clean form. To a provider that may be another mailbox. */
function isPlainSpelling(given: unknown, canonical: string): boolean {
  const spelling = String(given).trim();
  const lowered = spelling.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
  const at = canonical.indexOf('@') + 1;
  return lowered === canonical || lowered === canonical.slice(0, at) + domainToASCII(canonical.slice(at));
}
