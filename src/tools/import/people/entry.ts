import { domainToASCII } from 'node:url';
import type { AuthOptions } from '../../../base/options/auth.options';
import { describeHash } from '../../../core/password/hash-format';
import type { LegacySchemes } from '../../../core/password/legacy-schemes';
import { LONGEST_STORED_HASH, writeForeign } from '../../../core/password/stored-hash';
import { canonicalEmail } from '../../../core/users/email-address';
import { foldExternalId, readExternalId } from '../../../core/users/external-id';
import type { ImportedRow, ImportedRows } from '../../../core/users/imported-rows';
import { LARGEST_ID } from '../../../core/users/user.store';
import type { Loss } from '../engine/losses';
import type { Reason } from '../engine/report';
import type { TheirUser } from '../sync/origin';
import type { Person } from './person';

/** What a spreadsheet makes of a long number. */
const MANGLED_ID = /^\d([.,]\d+)?E\+\d+$|^\d{1,3}([,.\s]\d{3})+$/i;
/** What a password in the clear can pass for. */
const NO_SURE_HASH = ['unknown', 'des-crypt'];

interface Place {
  line?: number;
  externalId?: string;
}

export interface Newcomer extends Place, Omit<TheirUser, 'id'> {
  verified: boolean | null;
  /** As JSON. */
  profile: string;
  metadata: string;
  /** For the features' tables. */
  rows: [ImportedRows['what'], ImportedRow][];
  lost: Loss[];
}

/** One row of the source, judged by itself. */
export type Entry = Newcomer | (Place & { reason: Reason });

export interface Judging {
  options: AuthOptions | undefined;
  legacy: LegacySchemes;
  features: readonly ImportedRows[];
  keepIds: boolean;
}

/** Reading an address can change more than its case, and then the mailbox that was proved may be another one. */
function isSameMailbox(given: string, canonical: string): boolean {
  const lower = given.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
  return lower === canonical || lower === canonical.replace(/(?<=@).*/, (domain) => domainToASCII(domain));
}

export const emailKey = (email: string): string => `email ${email}`;

/** What a later run knows a user by. */
export function keyOf(entry: Partial<Pick<Newcomer, 'externalId' | 'email'>>): string {
  if (entry.externalId !== undefined) return `id ${foldExternalId(entry.externalId)}`;
  return entry.email ? emailKey(entry.email) : '';
}

export const isWholeId = (id = ''): boolean => /^[1-9]\d{0,9}$/.test(id) && Number(id) <= LARGEST_ID;

export function entryOf(
  person: Person,
  { line, ...extras }: Pick<Newcomer, 'line' | 'profile' | 'metadata'>,
  { options, legacy, features, keepIds }: Judging,
): Entry {
  const externalId = MANGLED_ID.test(person.id) ? undefined : readExternalId(person.id.replace(/^(\d+)\.0$/, '$1'));
  const leftOut = (reason: Reason) => ({ line, externalId, reason });
  const email = canonicalEmail(person.email);
  const stored = person.hash && writeForeign(person);
  if (person.isDeleted) return leftOut('deleted_at_source');
  if (!person.email) return leftOut('blank');
  if (keepIds ? !isWholeId(externalId) : person.id && !externalId) return leftOut('invalid_id');
  if (!email) return leftOut('invalid_email');
  if (stored.length > LONGEST_STORED_HASH || /[\0\p{Cs}]/u.test(stored)) return leftOut('invalid_hash');

  const mayBePassword =
    stored !== '' && !person.salt && NO_SURE_HASH.includes(describeHash(stored).format) && !legacy.fits(person);
  const lost = new Set<Loss>([...person.lost, ...(mayBePassword ? (['password'] as const) : [])]);
  // Where a name is the address, a login by either finds the same account.
  const from = person.username.toLowerCase() === person.email.toLowerCase() ? { ...person, username: '' } : person;
  const rows: Newcomer['rows'] = [];
  for (const feature of features) {
    for (const row of feature.rowsOf(from, options)) {
      if (row) rows.push([feature.what, row]);
      else lost.add(feature.what);
    }
  }
  return {
    line,
    externalId,
    email,
    hash: stored && !mayBePassword ? stored : null,
    status: person.status,
    verified: person.verified && !isSameMailbox(person.email, email) ? false : person.verified,
    createdAt: Number.isFinite(person.createdAt) ? person.createdAt : undefined,
    ...extras,
    rows,
    lost: [...lost],
  };
}
