import type { DataSource } from 'typeorm';
import { type TextReading, repairFor } from '../../import/database/latin1';
import { readTable } from './read-table';
import { asText, quoted } from './settings';
import { type Underlay, ruleAt } from './underlay';

/** A domain as the options would keep it, or `undefined` if they would refuse it. */
function domainOf(entry: unknown): string | undefined {
  return (ruleAt('email.bannedDomains')?.([entry], { path: '', problems: [] }) as (string | undefined)[])[0];
}

/** Adds the domains of `table_emails_banned` to those that the host bans. */
export async function layBanList(underlay: Underlay, dataSource: DataSource, reading: TextReading): Promise<void> {
  const { settings } = underlay;
  const table = settings.textOrOff('table_emails_banned');
  if (!table || !settings.flag('verify_email_use_banlist')) return;
  const rows = await readTable(dataSource, table, ['domain']);
  // PHPAuth's install script names this table, but a second script, which not every site ran, creates it.
  if (!rows) {
    settings.caution('table_emails_banned', 'there is no such table, so it bans no domain');
    return;
  }

  const repair = repairFor(`Table ${table}`, reading);
  const entries = rows.map(({ domain }) => repair(asText(domain) ?? '').trim()).filter(Boolean);
  const domains = entries.map(domainOf);
  const wrong = entries.filter((_, index) => domains[index] === undefined);
  if (wrong[0]) {
    const warning = `rows that hold no domain name are ignored: ${wrong.length}, the first being ${quoted(wrong[0])}`;
    settings.caution('table_emails_banned', warning);
  }

  // A ban outweighs `email.allowedDomains`, but a setting must not. Only bans inside an allowed domain still matter.
  const allowedOption = underlay.get('email.allowedDomains');
  const allowed = Array.isArray(allowedOption) ? allowedOption.flatMap((entry) => domainOf(entry) ?? []) : [];
  const matters = (domain: string) => allowed.length === 0 || allowed.some((parent) => domain.endsWith(`.${parent}`));
  const own = underlay.get('email.bannedDomains') ?? [];
  if (!Array.isArray(own)) return;
  underlay.set('email.bannedDomains', [
    ...(own as unknown[]),
    ...domains.filter((domain) => domain && matters(domain)),
  ]);
}
