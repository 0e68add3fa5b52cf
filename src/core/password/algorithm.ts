import type { PasswordAlgorithm } from '../../base/options/password.options';

export type CostOptions = { cost: number } | { memoryCost: number; timeCost: number; threads: number };

/** An algorithm at one cost. Its methods take a thread of libuv's pool, so they belong in the hash queue. */
export interface Algorithm {
  readonly name: PasswordAlgorithm;
  readonly options: CostOptions;
  /** From this many bytes on, the algorithm cannot tell an input from a longer one that starts the same. */
  readonly inputLimit: number;
  hash(input: Buffer): Promise<string>;
  /** Does the work of one hash for nothing, less what a check with `done` has already taken. */
  idle(done?: Algorithm): Promise<void>;
}

export interface CheckableHash {
  readonly tooCostly: boolean;
  /** Works off the event loop, and belongs in the hash queue. */
  matches(input: Buffer): Promise<boolean>;
}

/** A hash in one of the standard formats, which PHP reads too. */
export interface StandardHash extends CheckableHash {
  readonly algorithm: Algorithm;
  /** Made by a superseded version of its algorithm. */
  readonly outdated: boolean;
}
