import type { Keyring } from '../../base/crypto/keyring';
import type { Database } from '../../base/database/database';
import { FactorStore } from '../../features/two-factor/factor.store';
import { SecondFactor } from '../../features/two-factor/second-factor.entity';
import { SEALED_MAIL } from '../mail/mail.courier';
import { OutboxMail } from '../mail/outbox-mail.entity';

const SAMPLED_ROWS = 20;

/** How many of the newest queued mails and second factors a keyring opens. With no such rows it opens `all`. */
export function openSamples(database: Database, keyring: Keyring): Promise<'all' | 'some' | 'none'> {
  const factors = new FactorStore(database, keyring);
  return database.read(async (db) => {
    const mails = await db.manager.find(OutboxMail, { order: { id: 'DESC' }, take: SAMPLED_ROWS });
    const opened = mails.map(({ sealedMail }) => keyring.open(SEALED_MAIL, sealedMail) !== undefined);
    for (const { userId } of await db.manager.find(SecondFactor, { order: { userId: 'DESC' }, take: SAMPLED_ROWS })) {
      // A row that has gone meanwhile is nothing against the key.
      opened.push((await factors.secretOf(db, userId).catch(() => false)) !== false);
    }
    if (!opened.includes(false)) return 'all';
    return opened.includes(true) ? 'some' : 'none';
  });
}
