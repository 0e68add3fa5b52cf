import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

/** What a thief would take: the engine's own dump, or SQLite's file with its free pages. */
export function dump({ url, options }) {
  if (options.type === 'better-sqlite3') return readFileSync(options.database, 'latin1');
  if (options.type === 'postgres') return execFileSync('pg_dump', [url], { encoding: 'utf8' });
  const { hostname, port, username, password, pathname } = new URL(url);
  const login = ['--protocol=tcp', '-h', hostname, '-P', port || '3306', '-u', username];
  const env = { ...process.env, MYSQL_PWD: decodeURIComponent(password) };
  return execFileSync('mysqldump', [...login, pathname.slice(1)], { encoding: 'utf8', env });
}

/** The secrets that can be read in `text`, plainly or after decoding. */
export function leaks(text, secrets) {
  const haystack = text.toLowerCase();
  return [...secrets].filter((secret) => {
    // A login code is not read as hex: its four bytes would turn up by chance.
    const bytes = [Buffer.from(secret), ...(/^([\da-f]{2}){5,}$/.test(secret) ? [Buffer.from(secret, 'hex')] : [])];
    const encoded = bytes.flatMap((each) =>
      ['latin1', 'hex', 'base64', 'base64url'].map((encoding) => each.toString(encoding).replace(/.=+$/, '')),
    );
    const forms = [...encoded, encodeURIComponent(secret), secret.replaceAll(' ', '+'), secret.replaceAll('-', '')];
    return forms.some((form) => haystack.includes(form.toLowerCase()));
  });
}
