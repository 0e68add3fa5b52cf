import { decodeHTMLStrict } from 'entities/decode';
import { LONGEST_STORED_HASH } from '../../../core/password/stored-hash';
import { canonicalEmail } from '../../../core/users/email-address';
import type { UserStatus } from '../../../core/users/user.entity';
import { looksGarbled } from '../../import/database/latin1';
import type { Fields, RowOf, Source } from '../../import/database/source';
import type { SourceColumn, SourceTable } from '../../import/database/source-table';
import type { LeftOut } from '../../import/engine/report';
import type { TheirUser } from '../../import/sync/origin';
import { WallClock } from '../../import/values/wall-clock';

export const LARGEST_ID = 2 ** 31 - 1;

const OWN_COLUMNS = ['id', 'email', 'password', 'isactive', 'dt'];
/** Well inside what every engine takes in one statement. */
const LARGEST_EXTRAS = 4_000_000;

export interface SourceUser extends TheirUser {
  /** As JSON. */
  profile: string;
  metadata: string;
}

export type UserOrReason = SourceUser | (LeftOut & { id: number });

export const isUsableId = (id: number): boolean => id >= 1 && id <= LARGEST_ID;

/** An entity ends in a semicolon, which no address has, so one that was stored as typed comes through unharmed. */
export const addressOf = (stored: string): string | undefined =>
  canonicalEmail(stored.includes(';') ? decodeHTMLStrict(stored) : stored);

/** PHPAuth writes 0 and 1, and lets only 1 log in. Any other value is a site's own way to shut a user out. */
export function statusOf(isactive: string): UserStatus {
  if (Number(isactive) === 1) return 'active';
  return Number(isactive) === 0 ? 'pending' : 'disabled';
}

/** Reads PHPAuth's users table as our users. */
export class UserRows {
  private readonly own;
  private readonly extras: SourceColumn[];
  private readonly inProfile: Set<SourceColumn>;

  constructor(
    private readonly source: Source,
    private readonly table: SourceTable,
    profile: readonly string[],
  ) {
    const utc = new WallClock('UTC');
    this.own = {
      email: table.text('email'),
      password: table.text('password'),
      isactive: table.text('isactive'),
      dt: table.find('dt') ? table.instant('dt', (text) => utc.read(text)) : { sql: 'NULL', read: () => undefined },
    };
    this.extras = table.columns.filter(({ name }) => !OWN_COLUMNS.includes(name.toLowerCase()));
    this.inProfile = new Set(profile.map((name) => this.extra(name)));
  }

  async *pages(): AsyncGenerator<UserOrReason[]> {
    // Numbered, since a column's name may be anything.
    const extras: Fields = Object.fromEntries(this.extras.map((column, at) => [`x${at}`, this.table.json(column)]));
    for await (const rows of this.source.pages(this.table, { ...extras, ...this.own })) {
      yield rows.map((row): UserOrReason => {
        const user = this.userOf(row);
        if ('reason' in user) return user;
        const [profile, metadata] = [this.json(row, true), this.json(row, false)];
        if (Buffer.byteLength(profile + metadata) > LARGEST_EXTRAS) return { id: user.id, reason: 'too_large' };
        return { ...user, profile, metadata };
      });
    }
  }

  /** Without their extra columns. */
  async byIds(ids: number[]) {
    const rows = await this.source.matching(this.table, this.own, 'id', ids);
    return rows.map((row) => ({
      ...this.userOf(row),
      addressInDoubt: looksGarbled(row.email, this.source.text.charset),
    }));
  }

  private userOf(row: RowOf<UserRows['own']>): TheirUser | (LeftOut & { id: number }) {
    const { id, email: stored, password, isactive, dt } = row;
    const email = addressOf(stored);
    if (!stored.trim()) return { id, reason: 'blank' };
    if (!isUsableId(id)) return { id, reason: 'invalid_id' };
    if (!email) return { id, reason: 'invalid_email' };
    if (password.length > LONGEST_STORED_HASH || password.includes('\0')) return { id, reason: 'invalid_hash' };
    return { id, email, hash: password || null, status: statusOf(isactive), createdAt: dt };
  }

  private json(row: Record<string, unknown>, profile: boolean): string {
    const entries = this.extras.flatMap((column, at) =>
      this.inProfile.has(column) === profile ? [[column.name, row[`x${at}`]] as const] : [],
    );
    return JSON.stringify(Object.fromEntries(entries));
  }

  private extra(name: string): SourceColumn {
    const column = this.table.find(name);
    if (column && this.extras.includes(column)) return column;
    const names = this.extras.map((extra) => extra.name).join(', ');
    throw new Error(
      `--profile names ${name}, which is not an extra column of ${this.table.name} (${names || 'none'}).`,
    );
  }
}
