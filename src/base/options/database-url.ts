import { fileURLToPath } from 'node:url';
import type { DataSourceOptions } from 'typeorm';

// No error here quotes the URL, since it may hold a password.

/** A driver would read part of such a password as the host or the database, and name it in its error. */
function checkCredentials(url: string): void {
  const [, authority = '', rest = ''] = /^\w+:\/\/([^/?#]*)(.*)$/s.exec(url) ?? [];
  if (!url.includes('://')) throw new Error('A database URL has the form scheme://user:password@host/database.');
  if (rest.includes('@') || /%(?![\da-f]{2})/i.test(authority)) {
    throw new Error('In a database URL, write / ? # @ and % in a name or password as %2F %3F %23 %40 and %25.');
  }
}

function serverOptions(type: 'postgres' | 'mysql' | 'mariadb', url: string): DataSourceOptions {
  checkCredentials(url);
  if (type === 'postgres') return { type, url };
  // TypeORM drops a MySQL URL's query, and with it a demand for TLS. mysql2 reads it.
  return { type, url, charset: 'utf8mb4', ...(url.includes('?') && { extra: { uri: url } }) };
}

/** TypeORM's options for `postgres://`, `mysql://`, `mariadb://`, `sqlite:path`, `file://` or a SQLite file's path. */
export function dataSourceOptionsOf(given: string): DataSourceOptions {
  const url = given.trim().replace(/^[a-z][a-z\d+-]+:/i, (start) => start.toLowerCase());
  const scheme = /^([a-z][a-z\d+-]+):/.exec(url)?.[1];
  if (scheme === 'postgres' || scheme === 'postgresql') return serverOptions('postgres', url);
  if (scheme === 'mysql' || scheme === 'mariadb') return serverOptions(scheme, url);
  if (scheme === 'file' && url.startsWith('file://')) return { type: 'better-sqlite3', database: fileURLToPath(url) };
  const path = scheme === 'sqlite' || scheme === 'file' ? url.replace(/^\w+:(\/\/)?/, '') : undefined;
  const database = path ?? (scheme === undefined && /\.(sqlite3?|db)$/i.test(url) ? url : undefined);
  if (database) return { type: 'better-sqlite3', database };
  throw new Error('A database URL starts with postgres://, mysql://, mariadb:// or sqlite: (then the path of a file).');
}
