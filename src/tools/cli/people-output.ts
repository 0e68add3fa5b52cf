import { LOSSES } from '../import/engine/losses';
import { REASONS, type Reason } from '../import/engine/report';
import type { PeopleImport } from '../import/people/people-import';
import { countsAsText, hashesAsText, jsonList, listedChanges, underHeadings } from './import-output';
import { counted } from './terminal';

export interface PeopleResult {
  run: PeopleImport;
  format: string;
  dryRun: boolean;
  warnings: string[];
}

/** Where the words for PHPAuth do not fit. */
const WORDS: Record<Reason, string> = {
  ...REASONS,
  blank: 'no address',
  invalid_id: 'the id is too long, was rounded by a spreadsheet, or with --keep-ids is no whole number',
  too_large: 'the profile or the metadata would be over 16 kB',
  duplicate: 'another row has the same id or address, and is verified or comes first',
  deleted: 'imported before, and deleted since, or without an id and with a new address',
};

interface Place {
  line?: number;
  id?: string;
}

/** An id may be an address, and no report holds one. */
function placeOf({ roster }: PeopleImport, position: number): Place {
  const { line, externalId } = roster.entries.at(position);
  const id = externalId?.includes('@') ? undefined : externalId;
  return { line: line ?? (id === undefined ? position + 1 : undefined), id };
}

function* skipped(run: PeopleImport) {
  for (const { id, reason, otherId } of run.report.skipped()) {
    const other = otherId === undefined ? {} : reason === 'duplicate' ? { other: placeOf(run, otherId) } : { otherId };
    yield { table: 'users', ...placeOf(run, id), reason, ...(other as { other?: Place; otherId?: number }) };
  }
}

function* notCarried(run: PeopleImport) {
  for (const [what, positions] of run.losses)
    for (let at = 0; at < positions.length; at++) yield { ...placeOf(run, positions.at(at)), what };
}

export function* peopleFindings({ roster, report, roles, withoutPassword }: PeopleImport): Generator<string> {
  const { format, options } = roster.reading;
  const { formats } = report.hashes.summary;
  const undeclared = options && [...roles.keys()].filter((role) => !Object.hasOwn(options.roles || {}, role));
  if (roster.entries.length === 0) yield 'The source holds no users.';
  if (format.caveat) yield format.caveat;
  if (withoutPassword > 0)
    yield `${counted(withoutPassword, 'user')} came without a password, and can choose one through a reset.`;
  if (undeclared?.length) yield `These roles count only once the option roles declares them: ${undeclared.join(', ')}.`;
  if (formats.firebase && !options?.password?.firebase) yield "Firebase's own hashes need the app's password.firebase.";
  if (formats['wordpress-md5']) yield 'Some hashes are plain MD5, and stay so until their users log in.';
}

/** One JSON document, in pieces, since its lists can be as long as the source. */
export function* peopleAsJson({ run, format, dryRun, warnings }: PeopleResult): Generator<string> {
  const { report, roster, roles } = run;
  const { columns, clock } = roster.reading;
  const summary = {
    ...{ dryRun, format, timezone: clock.zone, users: report.counts.users, hashes: report.hashes.summary },
    ...{ roles: Object.fromEntries(roles), columns: columns.found, unusedColumns: columns.unused, warnings },
  };
  yield `${JSON.stringify(summary).slice(0, -1)},"skipped":[`;
  yield* jsonList(skipped(run));
  yield '],"notCarried":[';
  yield* jsonList(notCarried(run));
  yield '],"changes":[';
  yield* jsonList(report.changes);
  yield ']}\n';
}

const named = ({ line, id }: Place) =>
  line === undefined ? `id ${id ?? ''}` : `line ${line}${id ? ` (id ${id})` : ''}`;

function* listed(run: PeopleImport): Generator<[heading: string, item: string]> {
  for (const { reason, other, otherId, ...place } of skipped(run)) {
    const rival = other ? ` for ${named(other)}` : otherId === undefined ? '' : ` for user ${otherId}`;
    yield [`Left out (${reason}): ${WORDS[reason]}.`, ` ${named(place)}${rival};`];
  }
  for (const { what, ...place } of notCarried(run))
    yield [`Came without ${LOSSES[what]} (${what}).`, ` ${named(place)};`];
  yield* listedChanges(run.report, 'at the source');
}

const pairs = (entries: Iterable<[string, unknown]>, between: string) =>
  [...entries].map(([name, value]) => `${name}${between}${String(value)}`).join(', ');

export function* peopleAsText({ run, dryRun }: PeopleResult): Generator<string> {
  const { report, roster, roles } = run;
  const { columns, clock } = roster.reading;
  // The source names its columns, and a terminal obeys control characters.
  const line = (text: string) => `${text.replace(/\p{Cc}/gu, ' ')}.\n`;
  yield* underHeadings(listed(run));
  yield* countsAsText(report, ['users'], dryRun);
  if (roster.entries.length > 0) yield line(`Columns read: ${pairs(Object.entries(columns.found), '=')}`);
  if (columns.unused.length > 0)
    yield line(`Columns left behind, which --profile or --metadata would take: ${columns.unused.join(', ')}`);
  if (roles.size > 0) yield line(`Roles: ${pairs(roles, ' × ')}`);
  yield* hashesAsText(report);
  yield `Sessions do not come along. Times with no zone were read in ${clock.zone}.`;
  yield dryRun ? ' This was a dry run: nothing was written.\n' : '\n';
}
