import { isUtf8 } from 'node:buffer';

/** MySQL's latin1: Windows-1252, with its five unused bytes standing for themselves. */
export const LATIN1 = 'windows-1252';

/** How to read what is not UTF-8. */
export interface TextReading {
  charset: string | undefined;
  /** The option or flag that gives `charset`. */
  flag: string;
  warn: (warning: string) => void;
}

export function decode(bytes: Uint8Array, charset: string): string {
  const decoder = new TextDecoder(charset, { fatal: true });
  // Unless it streams, Node 20 reads Windows-1252 as ISO 8859-1, which has no € or curly quotes.
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

/** What latin1 has at the bytes 0x80 to 0x9F. Every other byte is its code point. */
const FROM_0X80 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** The bytes that a latin1 connection gets for a text, or `undefined` if latin1 cannot hold it. */
export function latin1Bytes(text: string): Buffer | undefined {
  const narrowed = text.replace(/[\u0100-\uffff]/g, (char) =>
    FROM_0X80.includes(char) ? String.fromCharCode(0x80 + FROM_0X80.indexOf(char)) : char,
  );
  return /[\u0100-\uffff]/.test(narrowed) ? undefined : Buffer.from(narrowed, 'latin1');
}

/**
 * UTF-8 that went through a latin1 connection comes to us as `JosÃ©`, whether the column is latin1 or utf8.
 * Text that other tools wrote properly is no UTF-8 as bytes, and gets `undefined`.
 */
function undoLatin1(text: string): string | undefined {
  const bytes = /[\xc2-\xf4]/.test(text) && latin1Bytes(text);
  return bytes && isUtf8(bytes) ? bytes.toString() : undefined;
}

/** Whether a text looks as if it came through a latin1 connection, and `charset` does not settle that. */
export const looksGarbled = (text: string, charset: string | undefined): boolean =>
  charset !== 'utf-8' && charset !== LATIN1 && undoLatin1(text) !== undefined;

export type Repair = (text: string) => string;

/** Reads a database's text as PHP did. */
export function repairFor(where: string, { charset, flag, warn }: TextReading): Repair {
  const warning =
    `${where} holds text like JosÃ© for José, as PHP writes it through a latin1 connection. ` +
    `Set ${flag} to latin1 to read it as PHP does, or to utf8 if it is right.`;
  return (text) => {
    if (looksGarbled(text, charset)) warn(warning);
    return (charset === LATIN1 && undoLatin1(text)) || text;
  };
}
