/** A queue in which clients take turns, so that one client's backlog delays another by a single item. */
export class FairQueue<T> {
  /** A Map keeps the order of insertion, which here is the order of turns. */
  private readonly lines = new Map<string, T[]>();
  private size = 0;

  constructor(private readonly limit: number) {}

  /** Past the limit, takes out and answers the newest item of the longest line, which may be `item` itself. */
  add(client: string, item: T): T | undefined {
    const line = this.lines.get(client) ?? [];
    line.push(item);
    this.lines.set(client, line);
    if (++this.size <= this.limit) return undefined;

    let longest = { client, line };
    for (const [client, line] of this.lines) if (line.length > longest.line.length) longest = { client, line };
    if (longest.line.length === 1) this.lines.delete(longest.client);
    this.size--;
    return longest.line.pop();
  }

  take(): T | undefined {
    const [first] = this.lines;
    if (!first) return undefined;
    const [client, line] = first;
    this.lines.delete(client);
    if (line.length > 1) this.lines.set(client, line);
    this.size--;
    return line.shift();
  }
}
