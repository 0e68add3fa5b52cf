import { createHmac } from 'node:crypto';

/** 64 characters of base64: within what bcrypt reads, and free of NUL bytes. */
const mac = (key: string, input: Buffer) => Buffer.from(createHmac('sha384', key).update(input).digest('base64'));

/** Keyed, though with no secret, so that plain SHA-384 hashes leaked elsewhere cannot be tried in its place. */
export const prehash = (input: Buffer): Buffer => mac('nestjs-gatehouse prehash', input);

const idOf = (pepper: string) =>
  createHmac('sha256', pepper).update('nestjs-gatehouse pepper id').digest('hex').slice(0, 8);

/** The site's peppers by id. A hash names its pepper, so a check costs the same however many there have been. */
export class Peppers {
  readonly currentId: string | undefined;
  readonly #byId: ReadonlyMap<string, string>;

  constructor(current: string | undefined, previous: readonly string[]) {
    this.currentId = current && idOf(current);
    this.#byId = new Map([...previous, ...(current ? [current] : [])].map((pepper) => [idOf(pepper), pepper]));
  }

  has(id: string): boolean {
    return this.#byId.has(id);
  }

  mix(id: string, input: Buffer): Buffer {
    const pepper = this.#byId.get(id);
    if (!pepper) throw new Error(`There is no pepper with the id ${id}.`);
    return mac(pepper, input);
  }
}
