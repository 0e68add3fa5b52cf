import { hashToken } from '../../../base/crypto/tokens';
import { canonicalIp, networkOf } from '../../../base/http/ip-address';
import type { SourceTable } from '../../import/database/source-table';
import type { Batch, NewRow } from '../../import/engine/batch';
import { entryOf } from '../../import/engine/ledger';
import { type Reading, liveExpiry } from './credentials';
import type { Settled } from './user-batch';

/** Checks the table's columns now, and then yields for each page the work that imports it. */
export function attemptBatches(reading: Reading, table: SourceTable) {
  const fields = { ip: table.text('ip'), expiry: table.text('expiredate') };

  async function importPage(batch: Batch, rows: { id: number; ip: string; expiry: string }[]): Promise<Settled[]> {
    const settled: Settled[] = [];
    const live: { id: number; entry: string; row: NewRow }[] = [];
    for (const { id, ip, expiry } of rows) {
      const expiresAt = liveExpiry(expiry, reading);
      if (typeof expiresAt !== 'number') settled.push(['attempts', id, expiresAt]);
      else if (!canonicalIp(ip)) settled.push(['attempts', id, { reason: 'invalid_ip' }]);
      else {
        const ticket = hashToken(`${id} ${expiry}`).slice(0, 32);
        const row = { subject: `ip:${networkOf(ip)}`, ticket, failed: 1, expires_at: expiresAt };
        live.push({ id, entry: entryOf.row('attempts', ticket), row });
      }
    }
    const recorded = await batch.recorded(live.map(({ entry }) => entry));
    for (const { id, entry } of live) settled.push(['attempts', id, recorded.has(entry) ? 'existing' : 'imported']);
    const added = live.filter(({ entry }) => !recorded.has(entry));
    await batch.add('attempts', added);
    return settled;
  }

  return (async function* () {
    for await (const rows of reading.source.pages(table, fields)) yield (batch: Batch) => importPage(batch, rows);
  })();
}
