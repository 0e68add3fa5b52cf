import { type Command, Option } from 'commander';
import { type HostFlags, withAppFlags } from './flags';

export interface ImportFlags extends Omit<HostFlags, 'database'> {
  from?: string;
  to?: string;
  configTable?: string;
  configFile?: string;
  timezone?: string;
  profile?: string[];
  dryRun?: boolean;
}

function addNames(list: string, names: string[] = []): string[] {
  return [...names, ...list.split(',').map((name) => name.trim())].filter(Boolean);
}

export function withImportFlags(command: Command): Command {
  command
    .option('--from <url>', "PHPAuth's database, which is only read (or PHPAUTH_DATABASE_URL)")
    .option('--to <url>', "Gatehouse's database, which may be the same one (or DATABASE_URL)")
    .option('--config-table <name>', "PHPAuth's settings table (default: phpauth_config, or else config)")
    .addOption(new Option('--config-file <path>', "PHPAuth's INI file, in place of a table").conflicts('configTable'))
    .option('--timezone <zone>', 'the zone that PHP wrote expiry times in (default: site_timezone)')
    .option('--profile <columns>', 'extra columns for profile, such as a,b; the others go to metadata', addNames)
    .option('--dry-run', 'report what would happen, and write nothing');
  return withAppFlags(command);
}
