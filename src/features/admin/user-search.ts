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
/** Up to so many holders of a role are named in a search, so that it need not look for them among all its matches. */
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
    const filters: Condition[] = query.status === undefined ? [] : [['u.status = ?', [checkStatus(query.status)]]];
    if (text) return this.database.read((db) => this.search(db, text, role, filters, query));
    return readPage(query, (after = 0, count) =>
      this.database.read((db) => this.list(db, role, filters, after, count)),
    );
  }

  /** Those with these ids. */
  async byIds(ids: readonly number[]): Promise<User[]> {
    if (ids.length === 0) return [];
    const found = await this.database.read((db) => this.select(db, '', [db.anyOf('u.id', ids)], 'u.id', ids.length));
    return found.map(({ user }) => user);
  }

  private async list(
    db: Db,
    role: string | undefined,
    filters: Condition[],
    after: number,
    count: number,
  ): Promise<User[]> {
    const [join, key] = role
      ? [`JOIN ${this.database.tables.userRoles.sql} h ON h.user_id = u.id`, 'h.user_id']
      : ['', 'u.id'];
    const conditions: Condition[] = [...filters, [`${key} > ?`, [Math.max(0, Math.min(after, LARGEST_ID))]]];
    if (role) conditions.push(['h.role = ?', [role]]);
    return (await this.select(db, join, conditions, key, count)).map(({ user }) => user);
  }

  private async search(
    db: Db,
    text: string,
    role: string | undefined,
    given: Condition[],
    query: PageQuery,
  ): Promise<FoundUsers> {
    const [limit, [first, lastKey]] = [pageLimit(query), readCursor(query.after)];
    const filters = role ? [...given, await this.holding(db, role)] : [...given];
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

  private async holding(db: Db, role: string): Promise<Condition> {
    const table = this.database.tables.userRoles.sql;
    const holders = await db.rows<{ user_id: number }>(`SELECT user_id FROM ${table} WHERE role = ? LIMIT ${FEW + 1}`, [
      role,
    ]);
    if (holders.length <= FEW) return db.anyOf('u.id', [0, ...holders.map(({ user_id }) => user_id)]);
    return [`EXISTS (SELECT 1 FROM ${table} h WHERE h.user_id = u.id AND h.role = ?)`, [role]];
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
