import { isId } from '../database/columns';
import { AuthError, invalidField } from '../errors/auth.error';
import { meaningsOf } from '../options/environment-text';
import { isRecord } from '../options/rules';
import { nestsDeeperThan, unknownFields } from './field-problems';

const DEEPEST_JSON = 8;
const LARGEST_JSON_BYTES = 16_384;
const LARGEST_PAGE = 1000;

/** A number, or the same as a route parameter or a database driver gives it. */
export type Id = number | string | bigint;

const asNumber = (value: unknown) =>
  typeof value === 'bigint' || (typeof value === 'string' && /^\d+$/.test(value.trim())) ? Number(value) : value;

export function readId(value: unknown): number | undefined {
  const id = asNumber(value);
  return isId(id) ? id : undefined;
}

/** A token or a whole session in place of the id would end the very session that was to stay. */
export function readKeptSession(value: unknown): number | undefined {
  const id = readId(value);
  if (id === undefined && value && typeof value !== 'number') throw invalidField('keepSessionId');
  return id;
}

/** Text from a form, such as `'false'` or `'on'`, as the flag that it stands for. Anything else stays as it is. */
export function readFlag<T>(value: T): T | boolean {
  return typeof value === 'string'
    ? (meaningsOf(value).find((meaning) => typeof meaning === 'boolean') ?? value)
    : value;
}

/** A field that is silently dropped, such as `status` in an update, would look like success. */
export function refuseUnknown(input: object, declared: readonly string[]): void {
  const fields = unknownFields(input, declared);
  if (fields.length > 0) throw new AuthError('request_invalid', { fields });
}

/** An object that is small enough to load with every guarded request. */
export function storableObject(value: unknown, field: string): Record<string, unknown> {
  if (!isRecord(value) || nestsDeeperThan(value, DEEPEST_JSON)) throw invalidField(field);
  if (Buffer.byteLength(JSON.stringify(value)) > LARGEST_JSON_BYTES) throw invalidField(field, 'field_long');
  return value;
}

export interface PageQuery {
  /** From 1 to 1000. Default 50. */
  limit?: number | string;
  /** The `next` of the page before. */
  after?: Id;
}

export interface Page<Item> {
  items: Item[];
  /** Pass it as `after` for the next page; `null` on the last one. */
  next: number | null;
}

/** A filter that is ignored would answer everybody's rows. One that is `undefined` asks for nothing. */
export function checkQuery(query: unknown, filters: readonly string[]): void {
  if (!isRecord(query)) throw invalidField('query');
  const given = Object.entries(query).filter(([, value]) => value !== undefined);
  refuseUnknown(Object.fromEntries(given), [...filters, 'limit', 'after']);
}

/** Empty text is what `?after=` gives. `null` is refused: as the last page's `next`, it would start the list again. */
function pageNumber(query: PageQuery, field: keyof PageQuery): number | undefined {
  const value = asNumber(query[field]);
  if (value === undefined || value === '') return undefined;
  if (!Number.isSafeInteger(value)) throw invalidField(field);
  return value as number;
}

export function pageLimit(query: PageQuery): number {
  const limit = pageNumber(query, 'limit') ?? 50;
  if (limit < 1 || limit > LARGEST_PAGE) throw invalidField('limit');
  return limit;
}

/** Pages go by id and not by offset, so a late page is as quick as the first and rows are never skipped. */
export async function readPage<Item extends { id: number }>(
  query: PageQuery,
  load: (after: number | undefined, count: number) => Promise<Item[]>,
): Promise<Page<Item>> {
  const limit = pageLimit(query);
  const rows = await load(pageNumber(query, 'after'), limit + 1);
  const items = rows.slice(0, limit);
  return { items, next: rows.length > limit ? (items.at(-1)?.id ?? null) : null };
}
