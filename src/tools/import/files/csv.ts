import { CsvError, parse } from 'csv-parse';
import { parse as parseWhole } from 'csv-parse/sync';
import { Readable, pipeline } from 'node:stream';
import { InputError, type SourceRecord, loose } from '../dataset';
import type { Headless } from '../people/format';
import { LONGEST_RECORD } from './text-stream';

const DELIMITERS = [',', ';', '\t', '|'];
/** How far down the header may be. */
export const HEAD_LINES = 50;
const PAGE = 250;

const SETTINGS = { record_delimiter: '\n', relax_quotes: true, relax_column_count: true, trim: true };

const PROBLEMS: Partial<Record<string, string>> = {
  CSV_QUOTE_NOT_CLOSED: 'opens a quote that is never closed',
  CSV_MAX_RECORD_SIZE: `is over ${LONGEST_RECORD} characters long, or opens a quote that is never closed`,
};

export interface CsvShape {
  isHeader(cells: string[]): boolean;
  headless?: Headless;
  warn: (warning: string) => void;
}

function cellsIn(line: string, delimiter: string): string[] {
  try {
    return parseWhole(line, { ...SETTINGS, delimiter })[0] ?? [];
  } catch {
    return [];
  }
}

/** The header is the line that names the address's column among the most others, since a title can be "Email" too. */
function startOf(head: string[], shape: CsvShape) {
  const tries = head
    .slice(0, HEAD_LINES)
    .flatMap((line, skipped) =>
      DELIMITERS.map((delimiter) => ({ skipped, delimiter, cells: cellsIn(line, delimiter) })),
    );
  const filled = ({ cells }: { cells: string[] }) => cells.filter(Boolean).length;
  const headers = tries.filter(({ cells }) => shape.isHeader(cells) && !cells.some((cell) => cell.includes('@')));
  const [header] = headers.sort((a, b) => filled(b) - filled(a));
  const first =
    header ??
    tries.find(
      ({ skipped, delimiter }) =>
        (head[skipped] ?? '').split(delimiter).length >= (shape.headless?.leastCells ?? Infinity),
    );
  if (first) return { ...first, names: header?.cells };
  if (head.some((line) => /^[[{]/.test(line)))
    throw new InputError('Line 1 is not valid JSON. Remove what stands before the first record.');
  throw new InputError(
    `None of the first ${HEAD_LINES} lines is a header with a column for the address. Add one, or name that column with --map email=COLUMN.`,
  );
}

function valuesOf(cells: string[], names: string[], line: number): SourceRecord['values'] {
  const width = names.findLastIndex(Boolean) + 1;
  // A short row may have lost the very cell that shuts its user out.
  if (cells.length < width || cells.slice(names.length).some(Boolean)) {
    throw new InputError(
      `Line ${line} has a cell count of ${cells.length}, and the header of ${width}. A value with a separator in it needs quotes.`,
    );
  }
  return Object.fromEntries(names.map((name, at) => [name, cells[at]]));
}

/** `head` are the first lines of the file, and `rest` all the others. Titles and empty rows are passed over. */
export async function* csvRecords(head: string[], rest: AsyncIterable<string[]>, shape: CsvShape) {
  if (head.every((line) => !line.trim())) return;
  const { skipped, delimiter, names } = startOf(head, shape);
  const twice = names?.find((name, at) => loose(name) && names.indexOf(name) !== at);
  if (twice) throw new InputError(`Line ${skipped + 1} names the column ${twice} twice.`);
  const headless = names ? undefined : shape.headless;
  if (headless) shape.warn(headless.warning);
  async function* text() {
    const joined = (lines: string[]) => (headless ? lines.map((line) => headless.mend(line)) : lines).join('');
    yield joined(head.slice(skipped));
    for await (const lines of rest) yield joined(lines);
  }
  // Counted here, since the parser reads ahead of an error, and may not have handed over all that came before it.
  let next = skipped + 1;
  const numbered = (cells: string[], { lines }: { lines: number }) => {
    const line = next;
    next = skipped + lines + 1;
    return [String(line), ...cells];
  };
  const parser = parse({ ...SETTINGS, delimiter, max_record_size: LONGEST_RECORD, on_record: numbered });
  const records = pipeline(Readable.from(text(), { objectMode: false }), parser, () => undefined);
  let page: SourceRecord[] = [];
  try {
    for await (const [number, ...cells] of records as AsyncIterable<string[]>) {
      // The header comes again where two exports were joined.
      if (!cells.some(Boolean) || names?.every((name, at) => name === (cells[at] ?? ''))) continue;
      const line = Number(number);
      const values = names ? valuesOf(cells, names, line) : headless?.valuesOf(cells);
      if (!values) throw new InputError(`Line ${line} does not have the cells of this format.`);
      if (page.push({ line, values }) < PAGE) continue;
      yield page;
      page = [];
    }
  } catch (error) {
    // The parser's own message quotes the cell.
    if (!(error instanceof CsvError)) throw error;
    throw new InputError(`Line ${next} ${PROBLEMS[error.code] ?? 'has a quote in the wrong place'}.`);
  }
  yield page;
}
