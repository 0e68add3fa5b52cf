import { type Command, InvalidArgumentError, Option } from 'commander';
import { type HostFlags, withAppFlags } from './flags';

export interface ImportFlags extends Omit<HostFlags, 'database'> {
  from?: string;
  to?: string;
  configTable?: string;
  configFile?: string;
  timezone?: string;
  charset?: string;
  profile?: string[];
  sync?: boolean;
  maxDeletions?: number;
  dryRun?: boolean;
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
    .option('--from <url>', "PHPAuth's database, which is only read (or PHPAUTH_DATABASE_URL)")
    .option('--to <url>', "Gatehouse's database, which may be the same one (or DATABASE_URL)")
    .option('--config-table <name>', "PHPAuth's settings table (default: phpauth_config, or else config)")
    .addOption(new Option('--config-file <path>', "PHPAuth's INI file, in place of a table").conflicts('configTable'))
    .option('--timezone <zone>', 'the zone that PHP wrote expiry times in (default: site_timezone)')
    .option('--charset <name>', 'latin1 if PHP connected so, or that of an INI file (default: settings.charset)')
    .option('--profile <columns>', 'extra columns for profile, such as a,b; the others go to metadata', addNames)
    .option('--sync', 'carry over what PHP has changed in users who were imported before')
    .option('--max-deletions <count>', 'the most users that --sync may delete (default: a tenth, or 10)', countOf)
    .option('--dry-run', 'report what would happen, and write nothing');
  return withAppFlags(command);
}
