/** A growing list at eight bytes a number, outside the heap. A million-row site fits in a few of these. */
export class NumberList {
  private items = new Float64Array(16);
  length = 0;

  push(value: number): void {
    if (this.length === this.items.length) {
      const larger = new Float64Array(2 * this.length);
      larger.set(this.items);
      this.items = larger;
    }
    this.items[this.length++] = value;
  }

  at(position: number): number {
    return this.items[position] ?? NaN;
  }

  slice(start: number, end: number): number[] {
    return [...this.items.subarray(start, Math.min(end, this.length))];
  }

  sort(): this {
    this.items.subarray(0, this.length).sort();
    return this;
  }

  /** Only for a list in rising order. */
  has(value: number): boolean {
    let [low, high] = [0, this.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.at(middle) < value) low = middle + 1;
      else high = middle;
    }
    return low < this.length && this.at(low) === value;
  }

  /** The values that occur more than once. With `inPlace` it makes no copy, and leaves the list sorted. */
  repeated(inPlace = false): Set<number> {
    const sorted = this.items[inPlace ? 'subarray' : 'slice'](0, this.length).sort();
    const repeated = new Set<number>();
    sorted.forEach((value, position) => {
      if (value === sorted[position - 1]) repeated.add(value);
    });
    return repeated;
  }

  /** The positions, in the order of their values. */
  order(): Uint32Array {
    return new Uint32Array(this.length).map((_, position) => position).sort((a, b) => this.at(a) - this.at(b) || a - b);
  }
}

/** 52 bits of a hash in hex, which is as much as a number holds exactly. */
export const fingerprintOf = (hash: string): number => parseInt(hash.slice(0, 13), 16);
