import { Inject, Injectable } from '@nestjs/common';
import { MoreThan } from 'typeorm';
import { Keyring } from '../../base/crypto/keyring';
import { hashToken } from '../../base/crypto/tokens';
import { Database } from '../../base/database/database';
import type { Db, Transaction } from '../../base/database/db';
import { unavailable } from '../../base/errors/auth.error';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { RecoveryCode } from './recovery-code.entity';
import { SecondFactor } from './second-factor.entity';
import { stepOf } from './totp';
import { cleanCode, newRecoveryCode } from './typed-code';

const RECOVERY_CODES = 10;
const RESEAL_BATCH = 200;

/** With the user's id, so that one user's row copied over another's does not open. */
const purposeFor = (userId: number) => `totp ${userId}`;

export async function removeFactor(tx: Transaction, userId: number): Promise<void> {
  await tx.manager.delete(SecondFactor, { userId });
  await tx.manager.delete(RecoveryCode, { userId });
}

/** Whether the keyring opens each of the newest secrets. */
export async function sampleSecrets({ manager }: Db, keyring: Keyring, take: number): Promise<boolean[]> {
  const factors = await manager.find(SecondFactor, { order: { userId: 'DESC' }, take });
  return factors.map(({ userId, sealedSecret }) => keyring.open(purposeFor(userId), sealedSecret) !== undefined);
}

/** TOTP secrets and recovery codes. Whatever takes a transaction needs the user locked in it. */
@Injectable()
export class FactorStore {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly database: Database,
    private readonly keyring: Keyring,
  ) {}

  async setSecret(tx: Transaction, userId: number, secret: string): Promise<void> {
    await removeFactor(tx, userId);
    const sealedSecret = this.keyring.seal(purposeFor(userId), secret);
    await tx.manager.insert(SecondFactor, { userId, sealedSecret, lastStep: 0 });
  }

  /** The secret in the clear, or `undefined` if the user has none. */
  async secretOf(db: Db, userId: number): Promise<{ secret: string; lastStep: number } | undefined> {
    const factor = await db.manager.findOneBy(SecondFactor, { userId });
    if (!factor) return undefined;
    const opened = this.keyring.open(purposeFor(userId), factor.sealedSecret);
    if (opened) return { secret: opened.text, lastStep: factor.lastStep };
    throw unavailable(
      `User ${userId}'s second factor was encrypted with another site.key. Add it to site.previousKeys.`,
    );
  }

  async useAppCode(tx: Transaction, userId: number, typed: unknown): Promise<boolean> {
    const code = cleanCode(typed);
    const factor = code.length === 6 ? await this.secretOf(tx, userId) : undefined;
    const step = factor && stepOf(factor.secret, code, Date.now(), this.config.strict ? 0 : 1);
    if (!factor || step === undefined || step <= factor.lastStep) return false;
    // Sealed anew, which moves it to the current site key.
    const sealedSecret = this.keyring.seal(purposeFor(userId), factor.secret);
    await tx.manager.update(SecondFactor, { userId }, { lastStep: step, sealedSecret });
    return true;
  }

  async useRecoveryCode(tx: Transaction, userId: number, typed: unknown): Promise<boolean> {
    return (await tx.manager.delete(RecoveryCode, { userId, codeHash: hashToken(cleanCode(typed)) })).affected === 1;
  }

  countRecoveryCodes(db: Db, userId: number): Promise<number> {
    return db.manager.countBy(RecoveryCode, { userId });
  }

  recoveryCodesLeft(userId: number): Promise<number> {
    return this.database.read((db) => this.countRecoveryCodes(db, userId));
  }

  async replaceRecoveryCodes(tx: Transaction, userId: number): Promise<string[]> {
    const codes = Array.from({ length: RECOVERY_CODES }, newRecoveryCode);
    const rows = codes.map((code) => ({ userId, codeHash: hashToken(cleanCode(code)) }));
    await tx.manager.delete(RecoveryCode, { userId });
    // One by one: TypeORM runs a host's hooks for several rows at once, and savepoints of theirs would collide.
    for (const row of rows) await tx.manager.insert(RecoveryCode, row);
    return codes;
  }

  async resealAll(): Promise<{ reencrypted: number; unreadable: number }> {
    const counts = { reencrypted: 0, unreadable: 0 };
    for (let after: number | undefined = -1; after !== undefined;) {
      const where = { userId: MoreThan(after) };
      const batch: SecondFactor[] = await this.database.read(({ manager }) =>
        manager.find(SecondFactor, { where, order: { userId: 'ASC' }, take: RESEAL_BATCH }),
      );
      for (const { userId, sealedSecret } of batch) {
        const opened = this.keyring.open(purposeFor(userId), sealedSecret);
        if (!opened) counts.unreadable++;
        if (!opened?.stale) continue;
        const resealed = { sealedSecret: this.keyring.seal(purposeFor(userId), opened.text) };
        await this.database.write(({ manager }) => manager.update(SecondFactor, { userId, sealedSecret }, resealed));
        counts.reencrypted++;
      }
      after = batch.at(-1)?.userId;
    }
    return counts;
  }
}
