import { type Command, InvalidArgumentError, Option } from 'commander';
import { FORMAT_NAMES } from '../import/formats/names';
import { type HostFlags, withAppFlags } from './flags';

export interface ImportFlags extends Omit<HostFlags, 'database'> {
  format?: string;
  from?: string;
  fromTable?: string;
  map?: string[];
  metadata?: string[];
  dates?: string;
  keepIds?: boolean;
  to?: string;
  configTable?: string;
  configFile?: string;
  timezone?: string;
  charset?: string;
  profile?: string[];
  sync?: boolean;
  maxDeletions?: number;
  dryRun?: boolean;
  json?: boolean;
}

function addNames(list: string, names: string[] = []): string[] {
  return [...names, ...list.split(',').map((name) => name.trim())].filter(Boolean);
}

function countOf(text: string): number {
  if (!/^\d+$/.test(text.trim())) throw new InvalidArgumentError('Give a whole number.');
  return Number(text);
}

export function withImportFlags(command: Command): Command {
  command
    .option('--format <name>', `phpauth (the default), ${FORMAT_NAMES.join(', ')}`)
    .option('--from <file or url>', 'a file or a database, which is only read (or PHPAUTH_DATABASE_URL)')
    .option('--to <url>', "Gatehouse's database, which may be the same one (or DATABASE_URL)")
    .option('--from-table <name>', "the table of users, if it is not the format's usual one")
    .option('--map <field=column>', 'columns with unusual names, such as email=Contact,hash=pw', addNames)
    .option('--metadata <columns>', "more columns, for metadata; PHPAuth's all go there", addNames)
    .option('--dates <order>', 'dmy or mdy, for dates such as 01/02/2026')
    .option('--keep-ids', "make the source's whole-number ids the users' own, as PHPAuth's always are")
    .option('--config-table <name>', "PHPAuth's settings table (default: phpauth_config, or else config)")
    .addOption(new Option('--config-file <path>', "PHPAuth's INI file, in place of a table").conflicts('configTable'))
    .option('--timezone <zone>', "the zone of times that name none (default: UTC, or PHPAuth's site_timezone)")
    .option('--charset <name>', 'that of a file that is not Unicode, or latin1 if PHP connected so')
    .option('--profile <columns>', 'more columns, for profile, such as a,b', addNames)
    .option('--sync', 'carry over what the source has changed in users who were imported before')
    .option('--max-deletions <count>', 'the most users that --sync may delete (default: a tenth, or 10)', countOf)
    .option('--dry-run', 'report what would happen, and write nothing');
  return withAppFlags(command);
}
