import { type ImportReport, PARTS, type Part, REASONS } from '../import/engine/report';
import { CHANGES, FATES } from '../import/sync/changes';

const LINE_WIDTH = 100;

export interface ImportResult {
  report: ImportReport;
  dryRun: boolean;
  timezone: string;
  warnings: Iterable<string>;
}

export function* jsonList<Row>(rows: Iterable<Row>, shape: (row: Row) => unknown = (row) => row): Generator<string> {
  let separator = '';
  for (const row of rows) {
    yield separator + JSON.stringify(shape(row));
    separator = ',';
  }
}

/** One JSON document, in pieces, since a site can have millions of expired rows. */
export function* importAsJson({ report, dryRun, timezone, warnings }: ImportResult): Generator<string> {
  const summary = { dryRun, timezone, ...report.counts, hashes: report.hashes.summary, warnings: [...warnings] };
  yield `${JSON.stringify(summary).slice(0, -1)},"skipped":[`;
  yield* jsonList(report.skipped(), ({ part, ...row }) => ({ table: part, ...row }));
  yield '],"changes":[';
  yield* jsonList(report.changes);
  yield ']}\n';
}

function* listedIds(report: ImportReport): Generator<[heading: string, item: string]> {
  for (const { part, id, reason, otherId } of report.skipped()) {
    const item = otherId === undefined ? ` ${id}` : ` ${id} (user ${otherId} has the address)`;
    yield [`Left out of ${part} (${reason}): ${REASONS[reason]}. Ids:`, item];
  }
  yield* listedChanges(report, 'in PHP');
}

export function* listedChanges(report: ImportReport, where: string): Generator<[heading: string, item: string]> {
  for (const { id, change, outcome } of report.changes) {
    yield [`${CHANGES[change]} ${where} (${outcome}): ${FATES[outcome]}. Users:`, ` ${id}`];
  }
}

export function* underHeadings(items: Iterable<[heading: string, item: string]>): Generator<string> {
  let [group, width] = ['', 0];
  for (const [heading, item] of items) {
    if (group !== heading) {
      yield `${group && '\n'}${heading}`;
      [group, width] = [heading, Infinity];
    }
    if (width + item.length > LINE_WIDTH) {
      yield '\n ';
      width = 1;
    }
    yield item;
    width += item.length;
  }
  if (group) yield '\n\n';
}

export function* hashesAsText({ hashes }: ImportReport): Generator<string> {
  const { formats, unmatchable, suggestedCost } = hashes.summary;
  const counts = Object.entries(formats).map(([format, count]) => `${count} ${format}`);
  if (counts.length > 0) yield `Password hashes: ${counts.join(', ')}. No password can match ${unmatchable} of them.\n`;
  if (suggestedCost !== null) yield `Suggested password.cost: ${suggestedCost}.\n`;
}

export function* countsAsText(report: ImportReport, parts: readonly Part[], dryRun: boolean): Generator<string> {
  const line = (name: string, cells: (string | number)[]) =>
    `${name.padEnd(8)}${cells.map((cell) => String(cell).padStart(17)).join('')}\n`;
  yield line('', [dryRun ? 'to import' : 'imported', 'imported before', 'left out']);
  for (const part of parts) {
    const { imported, existing, skipped } = report.counts[part];
    yield line(part, [imported, existing, skipped]);
  }
  yield '\n';
}

/** The totals come last, where a long list of ids cannot push them off the screen. */
export function* importAsText({ report, dryRun, timezone }: ImportResult): Generator<string> {
  yield* underHeadings(listedIds(report));
  yield* countsAsText(report, PARTS, dryRun);
  yield* hashesAsText(report);
  yield `Expiry times were read in ${timezone}.${dryRun ? ' This was a dry run: nothing was written.' : ''}\n`;
}
