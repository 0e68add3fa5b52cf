import { createServer } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { dataSourceOptionsOf } from '../../../src/base/options/database-url';
import { gatehouse } from '../../tools/cli/gatehouse';

it.each([
  [' PostgreSQL://app:p%2Fw@db/app\r', { type: 'postgres', url: 'postgresql://app:p%2Fw@db/app' }],
  ['mariadb://app@db/app', { type: 'mariadb', url: 'mariadb://app@db/app' }],
  ['mysql://app@db/app?ssl={}', { type: 'mysql', extra: { uri: 'mysql://app@db/app?ssl={}' } }],
  ['sqlite:data/app', { type: 'better-sqlite3', database: 'data/app' }],
  ['sqlite:///data/app', { database: '/data/app' }],
  ['file:///data/my%20app.db', { database: '/data/my app.db' }],
  ['C:\\data\\app.sqlite', { database: 'C:\\data\\app.sqlite' }],
])('reads %j', (url, options) => {
  expect(dataSourceOptionsOf(url)).toMatchObject(options);
});

it.each(['postgres', 'mysql'])('names the cause, and not the password, when %s hangs up', async (scheme) => {
  const server = createServer((socket) => socket.destroy());
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close());
  const url = `${scheme}://app:hunter2@127.0.0.1:${server.address().port}/app`;
  const { code, out, err } = await gatehouse(['cleanup', '--json', '--database', url]);
  expect([code, err]).toEqual([1, expect.stringMatching(/^error: Cannot open the database: \w/)]);
  expect(out + err).not.toContain('hunter2');
});
