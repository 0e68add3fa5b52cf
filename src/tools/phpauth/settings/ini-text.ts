import { isUtf8 } from 'node:buffer';
import { LATIN1, type TextReading, decode } from '../../import/database/latin1';

/** In bytes read as ISO 8859-1: what has the shape of a UTF-8 character, or else one byte above ASCII. */
const NON_ASCII = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;

const bytesOf = (piece: string) => Buffer.from(piece, 'latin1');

/** The character set that the bytes themselves show, if they do. */
export function evidentCharset(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 2);
  // Without a byte-order mark, UTF-16 shows in the zero half of the first character, which is ASCII.
  if (/^(fffe|..00)$/.test(start)) return 'utf-16le';
  if (/^(feff|00..)$/.test(start)) return 'utf-16be';
  return isUtf8(bytes) ? 'utf-8' : undefined;
}

function isMostlyUtf8(raw: string, charset = LATIN1): boolean {
  if (charset === 'utf-8' || raw.startsWith('\xef\xbb\xbf')) return true;
  const pieces = raw.match(NON_ASCII) ?? [];
  const share = pieces.filter((piece) => isUtf8(bytesOf(piece))).length / pieces.length;
  // In GBK and Shift JIS, many a pair of bytes is UTF-8 by chance.
  return share >= (charset === LATIN1 ? 0.5 : 0.8);
}

/** A file's text. `charset` is for bytes that show none. A warning is the rest of a sentence about the file. */
export function iniText(bytes: Buffer, { charset, flag, warn }: TextReading): string {
  const evident = evidentCharset(bytes);
  if (evident) return decode(bytes, evident);
  const raw = bytes.toString('latin1');
  if (!isMostlyUtf8(raw, charset)) {
    if (!charset) warn(`is not UTF-8, so it is read as Windows-1252. Name its character set with ${flag}.`);
    return decode(bytes, charset ?? LATIN1);
  }
  const line = raw.split(/\r\n?|\n/).findIndex((text) => !isUtf8(bytesOf(text))) + 1;
  warn(`is read as UTF-8, and its stray bytes, the first on line ${line}, as Windows-1252. Save it as UTF-8.`);
  // Decoding drops a byte-order mark.
  return raw.replace(NON_ASCII, (piece) => decode(bytesOf(piece), isUtf8(bytesOf(piece)) ? 'utf-8' : LATIN1));
}
