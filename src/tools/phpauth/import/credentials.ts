import { createHash } from 'node:crypto';
import { hashToken } from '../../../base/crypto/tokens';
import { storableAgent } from '../../../base/http/auth-client';
import { canonicalIp } from '../../../base/http/ip-address';
import { isSampleKey } from '../../../base/options/sample-key';
import type { UserStatus } from '../../../core/users/user.entity';
import { latin1Bytes } from '../../import/database/latin1';
import type { Fields, RowOf, Source } from '../../import/database/source';
import type { Field, SourceTable } from '../../import/database/source-table';
import type { NewRow } from '../../import/engine/batch';
import type { LeftOut, Reason } from '../../import/engine/report';
import type { Site } from './site';

const SESSION_TOKEN_LENGTH = 40;
const KEY_LENGTH = 20;
const NO_TEXT = { sql: 'NULL', read: () => '' };

/** A live session or mailed key. */
export interface Credential {
  userId: number;
  hash: string;
  row: NewRow;
  /** Why it is of no use to a user of this status, if it is not. */
  objection: (status: UserStatus) => Reason | undefined;
}

export type CredentialOrReason = { id: number } & (Credential | LeftOut);

/** Reads one of the two tables whose rows let somebody into an account. */
export interface CredentialRows {
  part: 'sessions' | 'keys';
  pages(): AsyncGenerator<CredentialOrReason[]>;
  byIds(ids: number[]): Promise<CredentialOrReason[]>;
  /** Of every row's token, live or not. */
  hashes(): AsyncGenerator<string[]>;
}

export interface Reading {
  source: Source;
  site: Site;
  /** One moment for the whole run, so that a row is judged the same each time it is read. */
  now: number;
  warn: (warning: string) => void;
}

export function liveExpiry(text: string, { site, now }: Reading): number | LeftOut {
  const time = site.clock.read(text);
  if (time === undefined) return { reason: 'invalid_expiry' };
  return time > now ? time : { reason: 'expired' };
}

function reader<F extends Fields & { token: Field<string> }>(
  { source }: Reading,
  table: SourceTable,
  fields: F,
  read: (row: RowOf<F>) => Credential | LeftOut,
): Omit<CredentialRows, 'part'> {
  const readAll = (rows: RowOf<F>[]) => rows.map((row) => ({ id: row.id, ...read(row) }));
  return {
    async *pages() {
      for await (const rows of source.pages(table, fields)) yield readAll(rows);
    },
    byIds: async (ids) => readAll(await source.matching(table, fields, 'id', ids)),
    async *hashes() {
      for await (const rows of source.pages(table, { token: fields.token }))
        yield rows.map(({ token }) => hashToken(token.trim()));
    },
  };
}

const sessionObjection = (status: UserStatus) => (status === 'active' ? undefined : 'user_inactive');
const resetObjection = (status: UserStatus) => (status === 'disabled' ? 'user_inactive' : undefined);
const activationObjection = (status: UserStatus) => (status === 'active' ? 'already_active' : resetObjection(status));

export function sessionRows(reading: Reading, table: SourceTable): CredentialRows {
  const { site, now, warn } = reading;
  const optional = (name: string) => (table.find(name) ? table.text(name) : NO_TEXT);
  const fields = {
    uid: table.text('uid'),
    token: table.text('hash'),
    expiry: table.text('expiredate'),
    checksum: table.text('cookie_crc'),
    ip: optional('ip'),
    agent: optional('agent'),
    device: optional('device_id'),
  };
  const guessable = site.keys.some(isSampleKey);
  // PHP hashed the bytes that it was given, which are not UTF-8 through a latin1 connection or from an older file.
  const keys = site.keys.filter((key) => !isSampleKey(key)).flatMap((key) => [key, latin1Bytes(key) ?? key]);
  const rows = reader(reading, table, fields, ({ uid, token, expiry, checksum, ip, agent, device }) => {
    const expiresAt = liveExpiry(expiry, reading);
    if (typeof expiresAt !== 'number') return expiresAt;
    const isSigned = keys.some((key) => checksum === createHash('sha1').update(token).update(key).digest('hex'));
    if (!isSigned && guessable) return { reason: 'guessable' };
    if (keys.length === 0) return { reason: 'no_site_key' };
    if (token.length !== SESSION_TOKEN_LENGTH) return { reason: 'invalid_token' };
    if (!isSigned) return { reason: 'bad_checksum' };
    // PHPAuth asked for the device id only where the site's code passed one. No browser sends X-Device-Id.
    if (device) warn('Some sessions have a device_id. They are imported without it, so that they stay logged in.');
    const [userId, hash] = [Number(uid), hashToken(token)];
    const row = {
      user_id: userId,
      token_hash: hash,
      remember: Number(expiresAt - now > site.longestUnremembered),
      ip: canonicalIp(ip) ?? null,
      user_agent: storableAgent(agent),
      // PHPAuth does not keep the time of the login.
      created_at: now,
      expires_at: expiresAt,
    };
    return { userId, hash, row, objection: sessionObjection };
  });
  return { part: 'sessions', ...rows };
}

export function keyRows(reading: Reading, table: SourceTable): CredentialRows {
  const fields = {
    uid: table.text('uid'),
    token: table.text(table.find('rkey') && !table.find('token') ? 'rkey' : 'token'),
    expiry: table.text('expire'),
    purpose: table.text('type'),
  };
  const rows = reader(reading, table, fields, ({ uid, token, expiry, purpose }) => {
    const expiresAt = liveExpiry(expiry, reading);
    if (typeof expiresAt !== 'number') return expiresAt;
    if (purpose !== 'activation' && purpose !== 'reset') return { reason: 'invalid_type' };
    if (token.trim().length !== KEY_LENGTH) return { reason: 'invalid_token' };
    const [userId, hash] = [Number(uid), hashToken(token.trim())];
    const row = { key_hash: hash, user_id: userId, purpose, payload: '{}', expires_at: expiresAt };
    return { userId, hash, row, objection: purpose === 'reset' ? resetObjection : activationObjection };
  });
  return { part: 'keys', ...rows };
}
