import { hashToken } from '../../../base/crypto/tokens';
import type { UserStatus } from '../../../core/users/user.entity';
import type { TheirUser } from './origin';

/**
 * Fingerprints of both sides of a user, from when they last agreed. They fit in one entry of the imports table.
 * Each is too short to stand for its value, and is salted with the user's date, which goes when the user does.
 */
export interface Marks {
  site: string;
  password: string;
  address: string;
  status: string;
  /** Of our side as a whole. */
  ours: string;
}

export interface OurSide {
  id: number;
  email: string;
  status: UserStatus;
  /** A rehash leaves it as it is, so an upgrade at a login is no change. */
  passwordVersion: number;
  createdAt: number;
}

const fingerprint = ({ id, createdAt }: OurSide, value: string, digits: number) =>
  hashToken(`${id} ${createdAt} ${value}`).slice(0, digits);

export const siteMark = (identity: string): string => hashToken(identity).slice(0, 4);

export const ourMark = (ours: OurSide): string =>
  fingerprint(ours, `${ours.passwordVersion} ${ours.status} ${ours.email}`, 6);

export const marksOf = (site: string, theirs: TheirUser, ours: OurSide): Marks => ({
  site,
  password: fingerprint(ours, theirs.hash ?? '', 8),
  address: fingerprint(ours, theirs.email, 6),
  status: theirs.status.charAt(0),
  ours: ourMark(ours),
});

/** Entries sort by id, so a range of the primary key finds them. */
export const marksPrefix = (id: number): string => `seen:${id.toString(16).padStart(8, '0')}`;

export const entryOfMarks = (id: number, { site, password, address, status, ours }: Marks): string =>
  [marksPrefix(id), site, password, address, status, ours].join(':');

export function readMarks(entry: string): [id: number, marks: Marks] {
  const [, id = '', site = '', password = '', address = '', status = '', ours = ''] = entry.split(':');
  return [parseInt(id, 16), { site, password, address, status, ours }];
}
