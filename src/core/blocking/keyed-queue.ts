/** Lets callers with the same key through one at a time, in the order they came. */
export class KeyedQueue {
  private readonly tails = new Map<string, Promise<unknown>>();

  /** Waits for its turn under every key. All places are taken at once, so two callers cannot wait for each other. */
  run<T>(keys: readonly string[], work: () => Promise<T>): Promise<T> {
    const result = Promise.all(keys.map((key) => this.tails.get(key) ?? Promise.resolve())).then(work);
    const tail = result
      .catch(() => undefined)
      .then(() => {
        for (const key of keys) if (this.tails.get(key) === tail) this.tails.delete(key);
      });
    for (const key of keys) this.tails.set(key, tail);
    return result;
  }
}
