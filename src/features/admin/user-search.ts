import { Inject, Injectable } from '@nestjs/common';
import { Database } from '../../base/database/database';
import type { Db } from '../../base/database/db';
import { inByteOrder } from '../../base/database/engine';
import { invalidField } from '../../base/errors/auth.error';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { type PageQuery, checkQuery, pageLimit, readPage } from '../../base/validation/arguments';
import { withoutInvisible } from '../../base/validation/typed-text';
import { FEATURES_ON } from '../../base/vocabulary';
import type { AddsChosenField } from '../../core/users/chosen-fields';
import { canonicalEmail } from '../../core/users/email-address';
import { type UserRow, UserRows } from '../../core/users/user-rows';
import type { User, UserStatus } from '../../core/users/user.entity';
import { LARGEST_ID, readUserId } from '../../core/users/user.store';
import { checkStatus } from '../management/creation.flow';
import { checkRole } from '../roles/declared-roles';

const LONGEST_SEARCH = 320;
/** A filter that so few users pass is turned into their ids. Any other is met often enough along the search's own index. */
const FEW = 1000;

export interface UserSearchQuery extends PageQuery {
  /** An id, or the start of an address or a user name. */
  search?: string;
  status?: UserStatus;
  role?: string;
}

export interface FoundUsers {
  items: User[];
  /** Pass it as `after` for the next page; `null` on the last one. */
  next: number | string | null;
}

type Filter = Pick<UserSearchQuery, 'role' | 'status'>;
type Condition = [sql: string, parameters: unknown[]];

/** One stretch of an index. A search reads them one after the other, each in its own order. */
interface Stretch {
  join?: string;
  key: string;
  matches: Condition;
}

/** A range and not LIKE, so `%` and `_` are text, and every engine can use its index. */
const startingWith = (key: string, start: string): Condition => [
  `${key} >= ? AND ${key} < ?`,
  [start, `${start}\u{10ffff}`],
];

const isText = (text: unknown): text is string =>
  typeof text === 'string' && text.length <= 4 * LONGEST_SEARCH && !/[\0\p{Cs}]/u.test(text);

function addressStart(text: string): string {
  // Half an address must not be tidied as a whole one is, but one that was pasted with its wrapping must.
  const whole = /<|mailto:|xn--/i.test(text) ? canonicalEmail(text) : undefined;
  return whole ?? text.normalize('NFKC').toLowerCase().normalize('NFKC');
}

/** Where a search left off: the stretch, and the last key in it. */
function readCursor(after: unknown): [stretch: number, key?: string] {
  if (after === undefined || after === '') return [0];
  const [, stretch, key] = (isText(after) && /^(\d):(.+)$/s.exec(Buffer.from(after, 'base64url').toString())) || [];
  if (!isText(key)) throw invalidField('after');
  return [Number(stretch), key];
}

/** Finds users by an index, however many there are. */
@Injectable()
export class UserSearch {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    @Inject(FEATURES_ON) private readonly features: readonly AddsChosenField[],
    private readonly database: Database,
    private readonly rows: UserRows,
  ) {}

  async find(query: UserSearchQuery): Promise<FoundUsers> {
    checkQuery(query, ['search', 'status', 'role']);
    const { search = '' } = query;
    if (!isText(search) || search.length > LONGEST_SEARCH) throw invalidField('search');
    const text = withoutInvisible(search).trim();
    const role = query.role === undefined ? undefined : checkRole(query.role, this.config);
    const filter = { role, status: query.status === undefined ? undefined : checkStatus(query.status) };
    if (text) return this.database.read((db) => this.search(db, text, filter, query));
    return readPage(query, (after = 0, count) => this.database.read((db) => this.list(db, filter, after, count)));
  }

  /** Those with these ids. */
  async byIds(ids: readonly number[]): Promise<User[]> {
    if (ids.length === 0) return [];
    const found = await this.database.read((db) => this.select(db, '', [db.anyOf('u.id', ids)], 'u.id', ids.length));
    return found.map(({ user }) => user);
  }

  private async list(db: Db, { role, status }: Filter, after: number, count: number): Promise<User[]> {
    const from = Math.max(0, Math.min(after, LARGEST_ID));
    const hasStatus: Condition[] = status ? [['u.status = ?', [status]]] : [];
    const join = `JOIN ${this.database.tables.userRoles.sql} h ON h.user_id = u.id`;
    const found = role
      ? await this.select(
          db,
          join,
          [['h.role = ? AND h.user_id > ?', [role, from]], ...(await this.narrowed(db, { status }))],
          'h.user_id',
          count,
        )
      : await this.select(db, '', [['u.id > ?', [from]], ...hasStatus], 'u.id', count);
    return found.map(({ user }) => user);
  }

  private async search(db: Db, text: string, filter: Filter, query: PageQuery): Promise<FoundUsers> {
    const [limit, [first, lastKey]] = [pageLimit(query), readCursor(query.after)];
    const filters = await this.narrowed(db, filter);
    const found: { user: User; cursor: string }[] = [];
    for (const [index, { join = '', key, matches }] of this.stretchesFor(text).entries()) {
      if (index >= first && found.length <= limit) {
        // First, since SQLite starts at the first lower bound that it is given.
        const onward: Condition[] = index === first && lastKey ? [[`${key} > ?`, [lastKey]]] : [];
        const rows = await this.select(db, join, [...onward, matches, ...filters], key, limit + 1 - found.length);
        found.push(...rows.map(({ user, key }) => ({ user, cursor: `${index}:${key}` })));
      }
      // Nobody is listed twice.
      filters.push([`NOT (${matches[0]})`, matches[1]]);
    }
    const last = found.length > limit ? found[limit - 1] : undefined;
    return {
      items: found.slice(0, limit).map(({ user }) => user),
      next: last ? Buffer.from(last.cursor).toString('base64url') : null,
    };
  }

  private stretchesFor(text: string): Stretch[] {
    const { engine, tables } = this.database;
    const [id, email] = [readUserId(text.replace(/^#/, '')), inByteOrder('u.email', engine)];
    const names = this.features.flatMap(({ chosenField }) => chosenField?.search ?? []);
    return [
      ...(id === undefined ? [] : [{ key: 'u.email', matches: ['u.id = ?', [id]] } satisfies Stretch]),
      { key: email, matches: startingWith(email, addressStart(text)) },
      ...names.map(({ table, column, fold }) => {
        const key = inByteOrder(`c.${column}`, engine);
        return { join: `JOIN ${tables[table].sql} c ON c.user_id = u.id`, key, matches: startingWith(key, fold(text)) };
      }),
    ];
  }

  /** Conditions that no planner will start from, unless that is quick. */
  private async narrowed(db: Db, { role, status }: Filter): Promise<Condition[]> {
    const { users, userRoles } = this.database.tables;
    async function narrow(value: string, ids: string, otherwise: string): Promise<Condition> {
      const rows = await db.rows<{ id: number }>(`${ids} LIMIT ${FEW + 1}`, [value]);
      return rows.length <= FEW ? db.anyOf('u.id', [0, ...rows.map(({ id }) => id)]) : [otherwise, [value]];
    }
    const holds = `(SELECT h.user_id FROM ${userRoles.sql} h WHERE h.user_id = u.id AND h.role = ?) IS NOT NULL`;
    const ofStatus = `SELECT id FROM ${users.sql} WHERE status = ? ORDER BY status, id`;
    const ofRole = `SELECT user_id AS id FROM ${userRoles.sql} WHERE role = ? ORDER BY role, user_id`;
    const conditions: Condition[] = [];
    if (status) conditions.push(await narrow(status, ofStatus, 'LOWER(u.status) = ?'));
    if (role) conditions.push(await narrow(role, ofRole, holds));
    return conditions;
  }

  private async select(db: Db, join: string, conditions: Condition[], key: string, count: number) {
    const rows = await db.rows<UserRow & { found_by: string }>(
      `SELECT ${this.rows.columns}, ${key} AS found_by FROM ${this.database.tables.users.sql} u ${join} ` +
        `WHERE ${conditions.map(([sql]) => sql).join(' AND ')} ORDER BY ${key} LIMIT ${count}`,
      conditions.flatMap(([, parameters]) => parameters),
    );
    return rows.map((row) => ({ user: this.rows.read(row), key: row.found_by }));
  }
}
