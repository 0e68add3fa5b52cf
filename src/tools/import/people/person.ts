import type { Belongings } from '../../../core/users/imported-rows';
import type { UserStatus } from '../../../core/users/user.entity';
import type { Loss } from '../engine/losses';
import { flagIn, listOf, objectOf, textOf } from '../values/cells';
import type { Field } from './columns';
import type { Row } from './row';

/** A user as the source describes them. Nothing in it has been judged yet. */
export interface Person extends Belongings {
  id: string;
  email: string;
  hash: string;
  salt: string;
  createdAt: number | undefined;
  /** `null` if the source does not say. */
  verified: boolean | null;
  status: UserStatus;
  isDeleted: boolean;
  lost: Loss[];
}

const STATUSES: [UserStatus | 'deleted', RegExp][] = [
  ['active', /^(active|enabled|activated|confirmed|verified|)$/i],
  ['pending', /^(pending|unconfirmed|unverified|invited)$/i],
  ['disabled', /^(disabled|inactive|deactivated|banned|blocked|suspended|locked)$/i],
  ['deleted', /^deleted$/i],
];

function statusIn(row: Row): UserStatus | 'deleted' {
  const [column] = row.columnsOf('status');
  const [status] = STATUSES.find(([, words]) => words.test(row.text(column))) ?? [];
  if (status) return status;
  throw row.error(
    column,
    'is not a status such as active, pending or disabled. If it is a yes or no, give --map active=COLUMN',
  );
}

/** A time beside a flag of its own kind, as `banExpires` is beside `banned`, says when that ends. Alone, it is the ban. */
function banIn(row: Row, now: number): { isBanned: boolean; isTimed: boolean } {
  const [column] = row.columnsOf('disabledUntil');
  const [until, flags] = [row.time(column), row.columnsOf('disabled')];
  const kindOf = (name = '') => /ban|suspend|lock/i.exec(name)?.[0].toLowerCase();
  const own = flags.filter((flag) => until !== undefined && kindOf(flag) && kindOf(flag) === kindOf(column));
  const isTimed = (until ?? 0) > now && (own.length === 0 || own.some((flag) => row.flag(flag)));
  return { isTimed, isBanned: flags.filter((flag) => !own.includes(flag) && row.flag(flag)).length > 0 || isTimed };
}

/** The names in a list, whose items may be objects with a `name`. */
export const namesIn = (value: unknown): string[] => listOf(value).map((item) => textOf(objectOf(item).name ?? item));

/** The roles in an object of claims that only an administrator can set. */
export function rolesInClaims(value: unknown): string[] {
  const { role, roles, admin } = objectOf(value);
  return [...namesIn(role), ...namesIn(roles), ...(admin === true ? ['admin'] : [])];
}

/** What the usual columns say. */
export function usualPerson(row: Row, now: number): Person {
  const first = (field: Field) => row.columnsOf(field)[0];
  const any = (field: Field) => row.columnsOf(field).filter((column) => row.flag(column)).length > 0;
  const status = statusIn(row);
  const { isBanned, isTimed } = banIn(row, now);
  const isShutOut = isBanned || row.columnsOf('active').some((column) => !row.flag(column));
  const hasFactor = row
    .columnsOf('secondFactor')
    .some((column) => flagIn(row.text(column).replace('[]', '')) !== false);
  return {
    id: row.text(first('id')),
    email: row.text(first('email')),
    hash: row.text(first('hash')),
    salt: row.text(first('salt')),
    createdAt: row.time(first('created')),
    verified: first('verified') !== undefined ? row.flag(first('verified')) : status === 'pending' ? false : null,
    status: isShutOut || status === 'deleted' ? 'disabled' : status,
    isDeleted: any('deleted') || status === 'deleted',
    username: row.text(first('username')),
    roles: [...namesIn(row.value(first('roles'))), ...(any('admin') ? ['admin'] : [])],
    identities: [],
    lost: [...(isTimed ? (['ban_end'] as const) : []), ...(hasFactor ? (['second_factor'] as const) : [])],
  };
}
