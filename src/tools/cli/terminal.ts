import type { Readable, Writable } from 'node:stream';

const CHUNK = 64 * 1024;

export interface Streams {
  stdin: Readable & { isTTY?: boolean };
  stdout: Writable;
  stderr: Writable & { isTTY?: boolean };
  env: Record<string, string | undefined>;
}

/** A mistyped command line comes back in the error, URL and all. */
export const withoutPasswords = (text: string): string =>
  text.replace(/(:\/+[^\s:/]*:).*@/g, '$1***@').replace(/(password=|'--[\w-]+=|'-\w)[^\s&']+/gi, '$1***');

/** Results go to standard output. Prompts, progress, warnings and errors go to standard error. */
export class Terminal {
  json = false;

  constructor(readonly streams: Streams) {
    // A reader that has left, such as `head`, is no reason to stop halfway through the work.
    for (const stream of [streams.stdout, streams.stderr]) stream.on('error', () => undefined);
  }

  result(data: object, text: string): void {
    this.streams.stdout.write(`${this.json ? JSON.stringify(data) : text}\n`);
  }

  /** For a result too large to build in memory. */
  async longResult(pieces: Iterable<string>): Promise<void> {
    let chunk = '';
    for (const piece of pieces) {
      chunk += piece;
      if (chunk.length < CHUNK) continue;
      await written(this.streams.stdout, chunk);
      chunk = '';
    }
    await written(this.streams.stdout, chunk);
  }

  note(text: string): void {
    this.streams.stderr.write(`${withoutPasswords(text).replace(/[^\P{Cc}\n]/gu, ' ')}\n`);
  }

  async flush(): Promise<void> {
    await Promise.all([written(this.streams.stdout, ''), written(this.streams.stderr, '')]);
  }
}

const written = (stream: Writable, text: string) => new Promise((resolve) => stream.write(text, resolve));

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
