import { describeHash } from '../../../core/password/hash-format';

/** The module's default. A site that used less should move up to it. */
const LEAST_COST = 10;

export interface HashSummary {
  formats: Record<string, number>;
  /** How many no password can match, unless `password.legacy` reads them. */
  unmatchable: number;
  /** The commonest bcrypt cost: with it, a login takes as long for most accounts as for an unknown address. */
  suggestedCost: number | null;
}

const mostFirst = <Key>(counts: Map<Key, number>) => [...counts].sort(([, a], [, b]) => b - a);

/** Counts the source's password hashes by kind. */
export class HashTally {
  private readonly formats = new Map<string, number>();
  private readonly costs = new Map<number, number>();
  private unmatchable = 0;

  add(hash: string): void {
    const { format, verifiable, cost } = describeHash(hash);
    this.formats.set(format, (this.formats.get(format) ?? 0) + 1);
    if (!verifiable) this.unmatchable++;
    else if (cost !== undefined) this.costs.set(cost, (this.costs.get(cost) ?? 0) + 1);
  }

  get summary(): HashSummary {
    const cost = mostFirst(this.costs)[0]?.[0];
    return {
      formats: Object.fromEntries(mostFirst(this.formats)),
      unmatchable: this.unmatchable,
      suggestedCost: cost === undefined ? null : Math.max(cost, LEAST_COST),
    };
  }
}
