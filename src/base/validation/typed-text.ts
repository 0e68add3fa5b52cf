// Beside Unicode's two classes: the object mark of rich text, and the blanks of Braille, hieroglyphs, Khitan and music.
const INVISIBLE = /[\p{Default_Ignorable_Code_Point}\p{Cf}\ufffc\u2800\u{13441}\u{13442}]|\u{16fe4}|\u{1d159}/gu;

export const withoutInvisible = (text: string): string => text.replace(INVISIBLE, '');

/** Unicode keeps each script's digits in a row from 0 to 9, and some rows follow one another. */
function asciiDigit(digit: string): string {
  const point = digit.codePointAt(0) ?? 0;
  let before = 0;
  while (/\p{Nd}/u.test(String.fromCodePoint(point - before - 1))) before++;
  return String(before % 10);
}

/** What counts in a typed key or code: no spaces, line breaks or punctuation, and any script's digits as 0 to 9. */
export function lettersAndDigits(typed: string): string {
  return withoutInvisible(typed)
    .normalize('NFKC')
    .replace(/[^\p{L}\p{Nd}]/gu, '')
    .replace(/(?!\d)\p{Nd}/gu, asciiDigit);
}

/** For alphabets that have one case, and no letters that look like digits. */
export const withoutLookAlikes = (text: string): string =>
  text.toLowerCase().replaceAll('o', '0').replace(/[il]/g, '1');
