import type { DataSource } from 'typeorm';
import { Keyring } from '../../base/crypto/keyring';
import { randomToken } from '../../base/crypto/tokens';
import { Database } from '../../base/database/database';
import type { AuthConfig } from '../../base/options/auth.config';
import type { AuthOptions } from '../../base/options/auth.options';
import { secret, takes } from '../../base/options/rules';
import { CheckValues } from '../../core/site-key/check-values';
import { SEALED } from '../../wiring/catalogs';
import { checkOptions } from '../../wiring/options';
import { withSettings } from '../phpauth/settings/with-settings';
import { CommandError } from './command.error';
import type { Host } from './host';

/** What stands in for the app's options, and how far it can be trusted. */
export interface AppOptions {
  options: AuthOptions;
  /** Whether these are the app's own, and not defaults. */
  given: boolean;
  /** `next`: a rotation's new key, which the app has yet to start with. `doubtful`: some other key than the app's. */
  key: 'given' | 'missing' | 'next' | 'doubtful';
}

function checkSiteKey(key: string): void {
  if (takes(secret, key)) return;
  const problem = `GATEHOUSE_SITE_KEY is ${key.trim() ? 'too short' : 'empty'}. Set it to the app's site.key.`;
  throw new CommandError('usage', problem, 'site_key_needed');
}

/** Defaults that do no harm to an app that has other values. */
function cautiousOptions(key: string | undefined): AuthOptions {
  if (key !== undefined) checkSiteKey(key);
  return {
    site: { name: 'Gatehouse', url: 'https://localhost', email: 'no-reply@localhost', key: key ?? randomToken(32) },
    mail: { suppress: true },
    audit: { retention: '100 years' },
  };
}

async function trustIn(dataSource: DataSource, config: AuthConfig): Promise<AppOptions['key']> {
  const [database, keyring] = [new Database(dataSource), new Keyring(config)];
  const standing = await new CheckValues(database).standingOf(keyring);
  if (standing === 'unrecorded' || standing === 'forgotten') {
    return (await SEALED.openedBy(keyring, database)) === 'none' ? 'doubtful' : 'given';
  }
  return ({ current: 'given', next: 'next', former: 'doubtful', wrong: 'doubtful' } as const)[standing];
}

/** The app's options as far as they are known, with everything that would reach outside the database taken out. */
export async function appOptions(host: Host, siteKey: string | undefined, dataSource: DataSource): Promise<AppOptions> {
  const base = host.options ?? cautiousOptions(siteKey);
  const unsent = () => Promise.reject(new Error('The command sends no mail.'));
  const quiet: AuthOptions = {
    ...base,
    tables: host.tables,
    dataSource: undefined,
    database: undefined,
    migrate: false,
    routes: { api: false, pages: false },
    throttle: false,
    mail: { ...base.mail, transport: undefined, send: unsent },
  };
  // The app logs the warnings about its settings each time that it starts. Once laid, they are not read again.
  const options: AuthOptions = { ...(await withSettings(quiet, dataSource, () => undefined)), settings: undefined };
  const given = host.options !== undefined;
  if (!given && siteKey === undefined) return { options, given, key: 'missing' };
  const key = await trustIn(dataSource, checkOptions(options));
  // The other mail options stay, since the pages under `site` are checked against them.
  return {
    options: key === 'doubtful' ? { ...options, mail: { ...options.mail, suppress: true } } : options,
    given,
    key,
  };
}
