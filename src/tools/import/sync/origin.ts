import type { UserStatus } from '../../../core/users/user.entity';
import type { Batch } from '../engine/batch';

export type CredentialPart = 'sessions' | 'keys';

/** A user as the old site has them. */
export interface TheirUser {
  id: number;
  email: string;
  hash: string | null;
  status: UserStatus;
  createdAt: number | undefined;
  /** The address may have been misread, and so must not replace ours. */
  addressInDoubt?: boolean;
  /** The source may have a hash that it did not give, or that was not read. */
  hashInDoubt?: boolean;
  /** The source does not say who is banned. */
  banInDoubt?: boolean;
  /** What the source says of this address. */
  verified?: boolean | null;
}

/** A row that is still there, with a value that no account can have. */
export interface SpoiltUser {
  id: number;
  spoilt: 'address' | 'password';
}

/** What a sync must know of the site that users came from, whatever it runs on. */
export interface Origin {
  /** The same for each run on one site, and different for another. It is only ever stored as a fingerprint. */
  identity: string;
  /** Those of our users' ids that came from this site. */
  imported(batch: Batch, ids: number[]): Promise<number[]>;
  /** By our ids. */
  users(ids: number[]): Promise<(TheirUser | SpoiltUser)[]>;
  /** Answers a test of whether the site has dropped the session or key with that hash. */
  dropped(): Promise<(part: CredentialPart, hash: string) => boolean>;
}
