import type { DataSource } from 'typeorm';
import { Keyring } from '../../base/crypto/keyring';
import type { AuthOptions } from '../../base/options/auth.options';
import { group, list, secret, usable } from '../../base/options/rules';
import { optionWarnings } from '../../base/options/warnings';
import { migrationsFor } from '../../wiring/catalogs';
import { checkOptions, sharedFields } from '../../wiring/options';
import { withSettings } from '../phpauth/settings/with-settings';
import { EXIT } from './command.error';
import { keyFinding, smtpFinding, startUpFinding } from './doctor.checks';
import { Findings } from './findings';
import type { HostFlags } from './flags';
import { type Host, readHost } from './host';
import { hostDatabase, requireTables, withDatabase } from './services';
import type { Terminal } from './terminal';

const keysRule = group({ key: secret, previousKeys: list(secret) });

/** Answers the options with as much of their settings as could be read. */
async function examineOptions(findings: Findings, host: Host, dataSource?: DataSource) {
  let options: AuthOptions = { ...host.options, tables: host.tables };
  if (!host.options) {
    findings.add('options', ['failed', "Give the app's options with --options or in GATEHOUSE_OPTIONS."]);
    return { options };
  }
  if (options.settings && !dataSource) return { options };
  const config = await findings.attempt('options', async () => {
    const warnings: string[] = [];
    if (dataSource) options = await withSettings(options, dataSource, (warning) => warnings.push(warning));
    const checked = checkOptions(options);
    warnings.push(...optionWarnings(checked));
    findings.add('options', warnings.length > 0 ? ['warning', warnings.join('\n')] : ['ok', 'They are valid.']);
    return checked;
  });
  return { options, config };
}

async function examine(findings: Findings, host: Host, dataSource?: DataSource): Promise<void> {
  const { options, config } = await examineOptions(findings, host, dataSource);
  const mail = usable(sharedFields.mail, options.mail);
  if (mail) await findings.run('smtp', () => smtpFinding(mail), 'Check mail.transport, and that the server is up.');
  if (!dataSource) return;
  const migrated = await findings.run('migrations', async () => {
    await requireTables(dataSource, config && migrationsFor(config));
    return ['ok', 'The tables are up to date.'];
  });
  if (!migrated) return;
  const site = usable(keysRule, { key: options.site?.key, previousKeys: options.site?.previousKeys });
  if (site) await findings.run('site.key', () => keyFinding(dataSource, new Keyring({ site })));
  if (config) await findings.run('start-up', () => startUpFinding(dataSource, host));
}

export async function doctor(terminal: Terminal, flags: HostFlags): Promise<number> {
  const findings = new Findings();
  // Without a host the tables' names are not known, so only the connection can be tried.
  const host = await findings.attempt('options', () => readHost(terminal, flags));
  const connected = await findings.run(
    'database',
    () => {
      const database = hostDatabase(terminal, flags, host);
      const readOnly = database.type === 'better-sqlite3' ? { ...database, readonly: true } : database;
      return withDatabase(readOnly, async (dataSource) => {
        if (host) await examine(findings, host, dataSource);
        return ['ok', `Connected (${database.type}).`];
      });
    },
    'Check --database or DATABASE_URL.',
  );
  if (host && !connected) await examine(findings, host);

  const checks = findings.list();
  const ok = checks.every(({ status }) => status !== 'failed');
  const lines = checks.map(({ check, status, message }) => `${status.padEnd(8)}${check.padEnd(12)}${message}`);
  terminal.result({ ok, checks }, lines.join('\n'));
  return ok ? EXIT.done : EXIT.failed;
}
