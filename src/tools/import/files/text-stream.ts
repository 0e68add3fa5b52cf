import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { InputError } from '../dataset';

/** Of one line or record, in characters. */
export const LONGEST_RECORD = 1_000_000;

const NOT_TEXT: [start: RegExp, what: string][] = [
  [/^(504b0304|d0cf11e0)/, 'a spreadsheet or an archive. Save it as CSV, or unpack it'],
  [/^53514c697465/, 'a SQLite database. Write --from as sqlite:PATH'],
  [/^(fffe0000|0000feff)/, 'in UTF-32. Save it as UTF-8'],
];

/** No export holds a NUL, so one shows UTF-16 even without a byte-order mark, and its order. */
function encodingOf(bytes: Buffer, charset = 'utf-8'): string {
  const start = bytes.toString('hex', 0, 8);
  const [, what] = NOT_TEXT.find(([pattern]) => pattern.test(start)) ?? [];
  if (what) throw new InputError(`The file is ${what}.`);
  if (/^(fffe|feff|efbbbf)/.test(start))
    return start.startsWith('ef') ? 'utf-8' : start.startsWith('ff') ? 'utf-16le' : 'utf-16be';
  const zero = bytes.subarray(0, 64).indexOf(0);
  return zero < 0 ? charset : zero % 2 === 1 ? 'utf-16le' : 'utf-16be';
}

async function bytesIn(path: string): Promise<AsyncIterable<Buffer>> {
  const file = await open(path);
  const { buffer } = await file.read(Buffer.alloc(2), 0, 2, 0).finally(() => file.close());
  const stream = createReadStream(path);
  return buffer.toString('hex') === '1f8b' ? pipeline(stream, createGunzip(), () => undefined) : stream;
}

/** A file's lines, some at a time and each with its `\n`. A line that is longer than any record comes in parts. */
export async function* linesIn(path: string, charset: string | undefined): AsyncGenerator<string[]> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let [rest, count] = ['', 0];
  function decode(bytes?: Buffer): string {
    decoder ??= new TextDecoder(encodingOf(bytes ?? Buffer.alloc(0), charset), { fatal: true });
    try {
      return decoder.decode(bytes, { stream: bytes !== undefined });
    } catch {
      // The first three characters may be the end of one that the last piece began.
      const lossy = new TextDecoder(decoder.encoding).decode(bytes).replace(/^\uFFFD{1,3}/, '');
      const line = count + lossy.slice(0, Math.max(0, lossy.indexOf('\uFFFD'))).split(/\r\n?|\n/).length;
      throw new InputError(
        `Line ${line} is not ${decoder.encoding}. Say what it is with --charset, such as windows-1252.`,
      );
    }
  }
  for await (const bytes of await bytesIn(path)) {
    const text = rest + decode(bytes);
    // The next piece may start with the \n of a \r\n.
    const held = text.endsWith('\r') ? '\r' : '';
    const lines = text.slice(0, text.length - held.length).split(/\r\r?\n|\r|\n/);
    rest = (lines.pop() ?? '') + held;
    count += lines.length;
    // Files that were joined have a byte-order mark at each joint.
    yield lines.map((line) => `${line.replace(/^\uFEFF+/, '')}\n`);
    if (rest.length <= LONGEST_RECORD) continue;
    yield [rest];
    rest = '';
  }
  yield [`${(rest + decode()).replace(/^\uFEFF+|\r$|\cZ$/g, '')}\n`];
}
