import { InputError } from '../import/dataset';
import type { ImportReport } from '../import/engine/report';
import { FORMAT_NAMES, type FormatName } from '../import/formats/names';
import { WrongSourceError } from '../import/sync/sync';
import { CommandError, EXIT } from './command.error';
import { ourDatabase } from './connection';
import { readHost } from './host';
import { importPeople } from './import-people';
import { importSite } from './import-phpauth';
import { type ImportJob, clockOf } from './import-steps';
import type { ImportFlags } from './import.flags';
import { ProgressBar } from './progress-bar';
import { type Terminal, counted } from './terminal';

const FOR_PHPAUTH = ['configTable', 'configFile'] as const;
const FOR_OTHERS = ['fromTable', 'map', 'metadata', 'dates', 'keepIds'] as const;

/** `undefined` is PHPAuth. */
function formatOf(flags: ImportFlags): FormatName | undefined {
  const given =
    flags.format
      ?.trim()
      .toLowerCase()
      .replace(/[\s_]/g, '-')
      .replace(/^(nd)?json$/, 'jsonl') ?? 'phpauth';
  const format = FORMAT_NAMES.find((name) => name === given);
  if (!format && given !== 'phpauth')
    throw new CommandError('usage', `--format is one of phpauth, ${FORMAT_NAMES.join(', ')}.`);
  const stray = (format ? FOR_PHPAUTH : FOR_OTHERS).find((name) => flags[name] !== undefined);
  if (stray)
    throw new CommandError(
      'usage',
      `--${stray.replace(/[A-Z]/, '-$&').toLowerCase()} does not go with --format ${given}.`,
    );
  if (!format && /\.(csv|tsv|jsonl?|ndjson|gz)$/i.test(flags.from?.trim() ?? ''))
    throw new CommandError('usage', `A file needs --format, which is one of ${FORMAT_NAMES.join(', ')}.`);
  return format;
}

function* findings({ hashes, changes }: ImportReport, format: FormatName | undefined): Generator<string> {
  const [{ unmatchable }, due, { unsettled }] = [hashes.summary, changes.count('due'), changes];
  if (unmatchable > 0) {
    yield (
      `No password can match the hash of ${counted(unmatchable, 'user')}, unless password.legacy reads it. ` +
      'They can choose a password through a reset.'
    );
  }
  const where = format
    ? 'at the source. It takes the source for the whole list, and deletes those who are missing'
    : 'in PHP';
  if (due > 0) yield `Run the import with --sync to carry over ${counted(due, 'change')} made ${where}.`;
  if (unsettled > 0) yield `${counted(unsettled, 'change')} in the report cannot be carried over. Settle each by hand.`;
}

export async function runImport(terminal: Terminal, flags: ImportFlags): Promise<number> {
  const { env, stderr } = terminal.streams;
  const format = formatOf(flags);
  const clock = flags.timezone === undefined ? undefined : clockOf(flags.timezone);
  const host = await readHost(terminal, flags);
  const to = ourDatabase('--to', { url: flags.to, schema: flags.schema }, host.options, env);
  const [warnings, bar] = [new Set<string>(), new ProgressBar(stderr)];
  const warn = (warning: string) => void warnings.add(warning);
  let exitCode: number = EXIT.done;

  const finish: ImportJob['finish'] = async (report, output) => {
    bar.close();
    for (const finding of findings(report, format)) warn(finding);
    await terminal.longResult(output([...warnings]));
    if (report.hasClashes) {
      terminal.note(
        'Some users clash with users in the target. Change one side of each pair, and run the import again.',
      );
    }
    if (report.hasClashes || (flags.sync && report.changes.unsettled > 0)) exitCode = EXIT.refused;
  };
  const job = { flags, host, env, to, clock, warn, finish, progress: bar.update.bind(bar) };
  try {
    await (format ? importPeople(job, format) : importSite(job));
    return exitCode;
  } catch (error) {
    if (error instanceof InputError)
      throw new CommandError('refused', `${error.message} Nothing was written.`, 'unreadable_source');
    if (!(error instanceof WrongSourceError)) throw error;
    throw new CommandError('refused', `${error.message} No user was changed.`, 'wrong_source');
  } finally {
    bar.close();
    // Also after a failure, which a warning may explain.
    for (const warning of warnings) terminal.note(`warning: ${warning}`);
  }
}
