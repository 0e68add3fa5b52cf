import { Injectable } from '@nestjs/common';
import { randomBytes } from 'node:crypto';
import { Keyring } from '../../base/crypto/keyring';
import { sameText } from '../../base/crypto/tokens';
import { Database } from '../../base/database/database';
import { CooldownStore } from '../../core/cooldowns/cooldown.store';
import { CEREMONY_MS } from './webauthn-options';

/** A used challenge is remembered past its expiry, for an instance whose clock is behind. */
const CLOCK_MARGIN_MS = 10 * 60 * 1000;
const [TIME_BYTES, NONCE_BYTES] = [6, 26];

export type Purpose = 'login' | `add for ${number}`;

/** A challenge is signed, so nothing is stored until it has been answered. */
@Injectable()
export class Challenges {
  constructor(
    private readonly database: Database,
    private readonly keyring: Keyring,
    private readonly cooldowns: CooldownStore,
  ) {}

  issue(purpose: Purpose): string {
    const head = randomBytes(TIME_BYTES + NONCE_BYTES);
    head.writeUIntBE(Date.now() + CEREMONY_MS, 0, TIME_BYTES);
    return this.signed(head, purpose);
  }

  /** Only under the current `site.key`: the record of its use is kept by that key too. */
  isLive(challenge: string, purpose: Purpose): boolean {
    const head = Buffer.from(challenge, 'base64url').subarray(0, TIME_BYTES + NONCE_BYTES);
    return sameText(challenge, this.signed(head, purpose)) && head.readUIntBE(0, TIME_BYTES) > Date.now();
  }

  /** True for the one caller, on any instance, that uses it first. */
  spend(challenge: string): Promise<boolean> {
    const until = new Date(Date.now() + CEREMONY_MS + CLOCK_MARGIN_MS);
    return this.database.transaction((tx) => this.cooldowns.claim(tx, `passkey ${challenge}`, until));
  }

  private signed(head: Buffer, purpose: Purpose): string {
    const signature = this.keyring.sign(`passkey ${purpose}`, head.toString('hex'));
    return Buffer.concat([head, Buffer.from(signature, 'hex')]).toString('base64url');
  }
}
