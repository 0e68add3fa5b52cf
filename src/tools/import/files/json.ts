import { TokenParser, Tokenizer } from '@streamparser/json';
import { isRecord } from '../../../base/options/rules';
import { InputError, type SourceRecord } from '../dataset';
import { parseExactly } from '../values/exact-json';
import { LONGEST_RECORD } from './text-stream';

/** An id may be a number that is too long for JavaScript, and then stays text. */
class ExactTokenizer extends Tokenizer {
  protected override parseNumber(text: string): number {
    return parseExactly(text) as number;
  }
}

/** Where the records are: in a list, in the list of an object that wraps it, or each on its own. */
function pathIn(start: string): string {
  if (start.startsWith('[')) return '$.*';
  const [, key] =
    /^\{(?:\s*"[^"]*"\s*:\s*(?:"[^"]*"|[\w.-]+)\s*,)*?\s*"(users|data|rows|items)"\s*:\s*\[\s*[{\]]/.exec(start) ?? [];
  return key && !/"e-?mail"/i.test(start.slice(0, start.indexOf(`"${key}"`))) ? `$.${key}.*` : '$';
}

/** JSON Lines, or a JSON list of any length. `head` are the first lines of the file, and `rest` all the others. */
export async function* jsonRecords(head: string[], rest: AsyncIterable<string[]>): AsyncGenerator<SourceRecord[]> {
  const tokenizer = new ExactTokenizer({ separator: '' });
  const parser = new TokenParser({
    paths: [pathIn(head.join('').trimStart().slice(0, 2000))],
    keepStack: false,
    separator: '',
  });
  let page: SourceRecord[] = [];
  let [line, unfinished] = [1, 0];
  const broken = (problem: string) => new InputError(`Line ${line} ${problem}.`);
  tokenizer.onToken = (token) => parser.write(token);
  parser.onValue = ({ value }) => {
    if (!isRecord(value)) throw broken('holds something that is not an object');
    page.push({ line, values: value });
    unfinished = 0;
  };

  function attempt(step: () => void, problem: string): void {
    try {
      step();
    } catch (error) {
      // The parser's own message quotes the text.
      throw error instanceof InputError ? error : broken(problem);
    }
  }
  function read(lines: string[]): SourceRecord[] {
    for (const text of lines) {
      if (unfinished > 2 * LONGEST_RECORD) throw broken(`is in a record of over ${LONGEST_RECORD} characters`);
      unfinished += text.length;
      attempt(() => tokenizer.write(text), 'is not valid JSON, or the one before it is cut short');
      if (text.endsWith('\n')) line++;
    }
    const records = page;
    page = [];
    return records;
  }

  yield read(head);
  for await (const lines of rest) yield read(lines);
  line--;
  for (const part of [tokenizer, parser])
    attempt(() => part.end(), 'ends in the middle of a record, so the file is cut short');
}
