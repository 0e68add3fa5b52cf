import { domainToASCII, domainToUnicode } from 'node:url';
import { withoutInvisible } from '../../base/validation/typed-text';
import { unwrapped } from './pasted-address';

export const LONGEST_EMAIL = 254;
const MOST_PASSES = 4;

// Control characters, lone surrogates, spaces, and what would mean something else in a mail header.
const UNSAFE = /[\p{Cc}\p{Cs}\s<>()[\]\\,;:"]/u;
// Spaces, and the invisible marks that come along when an address is copied from a document.
const PADDING = /^[\s\p{Cf}]+|[\s\p{Cf}]+$/gu;

export interface EmailAddress {
  /** The one spelling that is stored, compared and mailed to. */
  canonical: string;
  local: string;
  asciiDomain: string;
}

const couldBeEmail = (value: unknown): value is string =>
  typeof value === 'string' && value.length <= 4 * LONGEST_EMAIL;

/** Released: accounts are stored under what this answers, so it must go on answering the same. */
function split(value: string): EmailAddress | undefined {
  const text = value.replace(PADDING, '').normalize('NFKC').toLowerCase().normalize('NFKC');
  const [local, domain, ...more] = text.split('@');
  // The URL parser would decode or cut off a domain at these characters.
  if (!local || !domain || more.length > 0 || UNSAFE.test(text) || /[%/?#]/.test(domain)) return undefined;
  const asciiDomain = domainToASCII(domain);
  const canonical = `${local}@${domainToUnicode(asciiDomain)}`;
  return asciiDomain && canonical.length <= LONGEST_EMAIL ? { canonical, local, asciiDomain } : undefined;
}

/** Reads an address however it was typed or pasted. Answers `undefined` for what no new account can have. */
export function parseEmail(value: unknown): EmailAddress | undefined {
  if (!couldBeEmail(value)) return undefined;
  // Until nothing changes, since Punycode and a link's escapes can spell what a pass removes.
  for (let text = value, pass = 0; pass < MOST_PASSES; pass++) {
    const address = split(unwrapped(withoutInvisible(text)));
    if (!address || address.canonical === text) return address;
    text = address.canonical;
  }
  return undefined;
}

export const canonicalEmail = (value: unknown): string | undefined => parseEmail(value)?.canonical;

/**
 * What an address may be stored as, the closest first. An older account can have an invisible character or a final
 * dot in its address, and a twin that has none. Nearly always there is one spelling.
 */
export function spellingsOf(value: unknown): string[] {
  if (!couldBeEmail(value)) return [];
  const readings = [split(value), split(unwrapped(value)), parseEmail(value)];
  return [...new Set(readings.flatMap((address) => address?.canonical ?? []))];
}
