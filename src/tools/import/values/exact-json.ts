const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

const digitsOf = (number: string) => number.replace(/e.*|\D/gi, '').replace(/^0+|(?<!0)0+$/g, '');

function fitsNumber(text: string): boolean {
  const number = Number(text);
  if (/^-?\d+$/.test(text)) return Number.isSafeInteger(number);
  return digitsOf(String(number)) === digitsOf(text);
}

/** Parses JSON, keeping as text each number that would lose digits. */
export const parseExactly = (json: string): unknown =>
  JSON.parse(json.replace(STRING_OR_NUMBER, (token) => (token[0] === '"' || fitsNumber(token) ? token : `"${token}"`)));
