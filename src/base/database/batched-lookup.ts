const FIRST_BATCH = 8;
const LARGEST_BATCH = 512;

interface Batch<Row> {
  keys: Set<string>;
  rows: Promise<Map<string, Row>>;
  send: () => void;
}

/**
 * Sends the look-ups of one turn of the event loop together. Nothing is cached, and a look-up never joins a query
 * that has been sent: each answer is read after it was asked for, so a logout holds from the very next request.
 */
export class BatchedLookup<Row> {
  private open?: Batch<Row>;
  /** How many look-ups the open batch may hold; 0 between turns. */
  private room = 0;

  constructor(private readonly load: (keys: string[]) => Promise<Map<string, Row>>) {}

  find(key: string): Promise<Row | undefined> {
    const { keys, rows } = (this.open ??= this.startBatch());
    // In a busy turn some go ahead, so that the database works on them while the other requests are still being read.
    if (keys.add(key).size >= this.room) this.sendOpenBatch();
    return rows.then((found) => found.get(key));
  }

  private startBatch(): Batch<Row> {
    if (this.room === 0) setImmediate(() => this.endTurn());
    this.room = Math.min(2 * this.room || FIRST_BATCH, LARGEST_BATCH);
    const keys = new Set<string>();
    let send!: () => void;
    const rows = new Promise<void>((resolve) => (send = resolve)).then(() => this.load([...keys]));
    return { keys, rows, send };
  }

  private endTurn(): void {
    this.room = 0;
    this.sendOpenBatch();
  }

  private sendOpenBatch(): void {
    this.open?.send();
    this.open = undefined;
  }
}
