/** Neither a password nor JSON holds a NUL, so one shows UTF-16 even without a byte-order mark, and its order. */
function encodingOf(bytes: Buffer): string {
  const start = bytes.toString('hex', 0, 2);
  if (start === 'fffe' || start === 'feff') return start === 'fffe' ? 'utf-16le' : 'utf-16be';
  const zero = bytes.lastIndexOf(0);
  if (zero < 0) return 'utf-8';
  return zero % 2 === 1 ? 'utf-16le' : 'utf-16be';
}

/** UTF-8 or UTF-16, or else `undefined`: a guess at a code page would change a password or a key. */
export function decodeText(bytes: Buffer): string | undefined {
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes).replace(/^\uFEFF+/, '');
  } catch {
    return undefined;
  }
}
