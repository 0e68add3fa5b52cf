/** An option that may also be given as the text of an environment variable, such as `'10'` or `'true'`. */
export type OrText<T> = T | (string & {});

export const isBlank = (value: unknown): boolean => typeof value === 'string' && !value.trim();

/** The number and the flag that a text may stand for. */
export function meaningsOf(text: string): (number | boolean)[] {
  const word = text.trim().toLowerCase();
  const meanings: (number | boolean)[] = /^(\d+|\d*\.\d+)$/.test(word) ? [Number(word)] : [];
  if (['true', '1', 'yes', 'on'].includes(word)) meanings.push(true);
  if (['false', '0', 'no', 'off'].includes(word)) meanings.push(false);
  return meanings;
}
