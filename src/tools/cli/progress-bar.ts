import type { Streams } from './terminal';

const WIDTH = 30;
const REDRAW_MS = 100;
const LOG_LINE_MS = 5000;

/** Redraws one line at a terminal. In a log, it writes a line now and then, and one at the end of each stage. */
export class ProgressBar {
  private drawnAt = performance.now();
  private last = '';

  constructor(private readonly stream: Streams['stderr']) {}

  /** `total` is `Infinity` while it is not known. */
  update(stage: string, done: number, total: number): void {
    const { isTTY } = this.stream;
    if (done < total && performance.now() - this.drawnAt < (isTTY ? REDRAW_MS : LOG_LINE_MS)) return;
    const share = done < total ? done / total : 1;
    const bar = '#'.repeat(Math.floor(share * WIDTH)).padEnd(WIDTH, '-');
    const count = total === Infinity ? done : `[${bar}] ${Math.floor(100 * share)}% ${done}/${total}`;
    const line = `${stage.padEnd(9)} ${count} rows`;
    if (line !== this.last) this.stream.write(isTTY ? `\r${line}\x1b[K` : `${line}\n`);
    this.last = line;
    this.drawnAt = performance.now();
  }

  close(): void {
    if (this.stream.isTTY && this.last) this.stream.write('\n');
    this.last = '';
  }
}
