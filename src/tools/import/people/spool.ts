import { closeSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { hashToken, randomToken } from '../../../base/crypto/tokens';
import { NumberList, fingerprintOf } from '../engine/number-list';

const WRITTEN_TOGETHER = 256 * 1024;
const [PAGE_ITEMS, PAGE_BYTES] = [1000, 2_000_000];

export const markOf = (key: string): number => fingerprintOf(hashToken(key));

/**
 * A list that is too long for memory, whose items can be found by a key. Its file loses its name as soon as it is open,
 * so nothing is left behind however the process ends.
 */
export class Spool<Item> {
  private readonly file: number;
  private readonly starts = new NumberList();
  private readonly marks = new NumberList();
  private end = 0;
  private unwritten = '';
  private order?: Uint32Array;

  constructor(private readonly keyOf: (item: Item) => string) {
    const path = join(tmpdir(), `gatehouse-import-${randomToken(12)}`);
    this.file = openSync(path, 'wx+', 0o600);
    rmSync(path);
  }

  get length(): number {
    return this.starts.length;
  }

  add(item: Item): void {
    const text = `${JSON.stringify(item)},`;
    this.starts.push(this.end);
    this.marks.push(markOf(this.keyOf(item)));
    this.end += Buffer.byteLength(text);
    this.unwritten += text;
    if (this.unwritten.length > WRITTEN_TOGETHER) this.flush();
  }

  at(position: number): Item {
    return this.between(position, position + 1)[0] as Item;
  }

  /** Each with the position of its first item. */
  *pages(): Generator<[first: number, items: Item[]]> {
    for (let first = 0, next = 0; first < this.length; first = next) {
      const isShort = () => next - first < PAGE_ITEMS && this.startOf(next) - this.startOf(first) < PAGE_BYTES;
      while (next < this.length && isShort()) next++;
      yield [first, this.between(first, next)];
    }
  }

  /** In the order in which they were added. None may be added afterwards. */
  find(key: string): Item[] {
    if (this.length === 0) return [];
    const order = (this.order ??= this.marks.order());
    const [mark, markAt] = [markOf(key), (place: number) => this.marks.at(order[place] ?? NaN)];
    let [low, high] = [0, order.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (markAt(middle) < mark) low = middle + 1;
      else high = middle;
    }
    const found: Item[] = [];
    for (; markAt(low) === mark; low++) found.push(this.at(order[low] ?? NaN));
    return found.filter((item) => this.keyOf(item) === key);
  }

  /** The marks of the keys that may occur more than once. */
  repeated(): Set<number> {
    return this.marks.repeated();
  }

  close(): void {
    closeSync(this.file);
  }

  private startOf(position: number): number {
    return position < this.length ? this.starts.at(position) : this.end;
  }

  private between(first: number, next: number): Item[] {
    this.flush();
    const bytes = Buffer.alloc(this.startOf(next) - this.startOf(first));
    readSync(this.file, bytes, 0, bytes.length, this.startOf(first));
    return JSON.parse(`[${bytes.toString('utf8', 0, bytes.length - 1)}]`) as Item[];
  }

  private flush(): void {
    if (this.unwritten) writeFileSync(this.file, this.unwritten);
    this.unwritten = '';
  }
}
