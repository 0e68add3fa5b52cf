import type { Dataset, Relation, SourceRecord } from '../dataset';
import type { Columns } from '../people/columns';
import type { Format } from '../people/format';
import { HEAD_LINES, csvRecords } from './csv';
import { jsonRecords } from './json';
import { LONGEST_RECORD, linesIn } from './text-stream';

const JSON_START = /^\s*(\{\s*["}]|\[\s*[{\]])/;

export interface FileReading {
  format: Format;
  columns: Columns;
  charset: string | undefined;
  warn: (warning: string) => void;
}

/** Users in a file of CSV or JSON, which is told by what it holds and not by its name. */
export class FileDataset implements Dataset {
  constructor(
    private readonly path: string,
    readonly table: string,
    private readonly reading: FileReading,
  ) {}

  async *users(): AsyncGenerator<SourceRecord[]> {
    for await (const page of this.sorted()) yield page.filter(({ table }) => table === undefined);
  }

  async *related(relations: Record<string, Relation>): AsyncGenerator<[string, SourceRecord][]> {
    const [{ format, warn }, all] = [this.reading, Object.entries(relations)];
    if (!format.sort) {
      const tables = all.map(([, { tables }]) => tables[0]).join(', ');
      if (tables)
        warn(`A file has only the users' own columns. To bring what is in ${tables}, give the database's URL.`);
      return;
    }
    for await (const page of this.sorted()) {
      yield page.flatMap((record) =>
        all.flatMap(([name, { tables }]): [string, SourceRecord][] =>
          tables.includes(record.table ?? '') ? [[name, record]] : [],
        ),
      );
    }
  }

  private async *sorted(): AsyncGenerator<(SourceRecord & { table?: string })[]> {
    const { format, columns, charset, warn } = this.reading;
    const rest = linesIn(this.path, charset);
    try {
      let head: string[] = [];
      // Not `for await`, which would close the file. A JSON list may be one line.
      while (head.length < HEAD_LINES && head.every(({ length }) => length < LONGEST_RECORD)) {
        const next = await rest.next();
        if (next.done) break;
        head = head.concat(next.value);
      }
      const shape = { isHeader: (cells: string[]) => columns.isHeader(cells), headless: format.headless, warn };
      const pages = JSON_START.test(head.join('')) ? jsonRecords(head, rest) : csvRecords(head, rest, shape);
      for await (const page of pages) yield page.map((record) => ({ ...record, ...format.sort?.(record.values) }));
    } finally {
      await rest.return(undefined);
    }
  }
}
