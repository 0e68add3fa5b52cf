import type { PasswordConfig } from '../../base/options/password.options';
import type { Algorithm, StandardHash } from './algorithm';
import { Argon2 } from './argon2.algorithm';
import { Bcrypt } from './bcrypt.algorithm';

/** Which algorithm, at which cost, makes a hash. */
export class AlgorithmChoice {
  readonly current: Algorithm;
  private readonly cost: number;
  private readonly chosenByHost: boolean;

  constructor({ algorithm, cost, memoryCost, timeCost, threads, chosenByHost }: PasswordConfig) {
    this.current =
      algorithm === 'bcrypt' ? new Bcrypt({ cost }) : new Argon2(algorithm, { memoryCost, timeCost, threads });
    this.cost = cost;
    this.chosenByHost = chosenByHost;
  }

  /** For the hash that replaces `old` at a login. The host may choose to weaken a hash, but our defaults may not. */
  after(old: StandardHash | undefined): Algorithm {
    if (this.chosenByHost || !old || old.tooCostly) return this.current;
    const { algorithm } = old;
    return algorithm instanceof Bcrypt && algorithm.options.cost < this.cost ? this.current : algorithm;
  }
}
