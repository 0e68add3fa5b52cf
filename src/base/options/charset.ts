/** MySQL's and Windows' names that the Encoding Standard lacks. */
const OTHER_NAMES: ReadonlyMap<string, string> = new Map([
  ['utf8mb3', 'utf-8'],
  ['utf8mb4', 'utf-8'],
  ['latin-1', 'latin1'],
  ['koi8r', 'koi8-r'],
  ['koi8u', 'koi8-u'],
  ['cp932', 'shift_jis'],
  ['cp936', 'gbk'],
  ['cp949', 'euc-kr'],
  ['euckr', 'euc-kr'],
  ['cp950', 'big5'],
]);

export const A_CHARSET = 'a character set such as latin1, utf8, windows-1251, gbk or shift_jis';

/** The Encoding Standard's name for a character set. As in MySQL, latin1 is `windows-1252`. */
export function charsetNamed(name: string): string | undefined {
  const label = name.trim().toLowerCase().replace(/\s+/g, '-');
  try {
    return new TextDecoder(OTHER_NAMES.get(label) ?? label).encoding;
  } catch {
    return undefined;
  }
}
