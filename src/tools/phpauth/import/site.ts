import { Duration } from '../../../base/options/duration';
import type { Source } from '../../import/database/source';
import type { SourceTable } from '../../import/database/source-table';
import { WallClock } from '../../import/values/wall-clock';
import { type SettingsHints, readSiteSettings } from './site-settings';

const MINUTE = 60_000;

export interface SiteHints extends SettingsHints {
  /** The zone that PHP wrote expiry times in. */
  clock?: WallClock;
}

/** What the import must know about a PHPAuth site. */
export interface Site {
  users: SourceTable;
  sessions?: SourceTable;
  requests?: SourceTable;
  attempts?: SourceTable;
  /** What `site_key` may be. */
  keys: string[];
  clock: WallClock;
  /** A session with more time left than this must have been opened with "remember me". */
  longestUnremembered: number;
}

function clockOf(zone: string): WallClock {
  try {
    return new WallClock(zone);
  } catch {
    throw new Error(`The site's site_timezone, ${JSON.stringify(zone)}, is not a time zone. Give --timezone.`);
  }
}

export async function readSite(source: Source, hints: SiteHints, warn: (warning: string) => void): Promise<Site> {
  const { setting, keys, table: config } = await readSiteSettings(source, hints);

  // Old sites have no prefix. A site that has one must not be given another program's `sessions` table.
  const isOld = config === 'config';
  const usersName =
    setting('table_users') ?? (!isOld && (await source.table('phpauth_users')) ? 'phpauth_users' : 'users');
  const nameOf = (part: string) =>
    setting(`table_${part}`) ?? (isOld || usersName === 'users' ? part : `phpauth_${part}`);
  const optional = async (part: string) => {
    const table = await source.table(nameOf(part));
    if (!table) warn(`The source has no table ${nameOf(part)}, so no ${part} are imported.`);
    return table;
  };
  const users = await source.table(usersName);
  if (!users) throw new Error(`The source has no table ${usersName}. The setting table_users names it.`);
  const requests = await optional('requests');
  const tables = { users, requests, sessions: await optional('sessions'), attempts: await optional('attempts') };

  const siteZone = setting('site_timezone');
  const clock = hints.clock ?? clockOf(siteZone ?? 'UTC');
  // Only the versions that still had `rkey` are known to obey site_timezone.
  const zoneIsKnown = hints.clock !== undefined || (siteZone !== undefined && requests?.find('rkey') !== undefined);
  if (!zoneIsKnown) {
    warn(
      `Expiry times are read in ${clock.zone}${siteZone ? ", the site's site_timezone" : ''}. ` +
        "PHPAuth 1.7 writes them in PHP's date.timezone: if that differs, give it as --timezone.",
    );
  }
  if (!['0', undefined].includes(setting('uses_session'))) {
    warn("uses_session is on: browsers hold PHP's session id and not a token, so their users must log in again.");
  }

  // A wrong zone must not turn a short login at a shared computer into a remembered one.
  const doubt = zoneIsKnown ? MINUTE : 26 * 60 * MINUTE;
  const short = Duration.from(setting('cookie_forget'))?.milliseconds ?? 30 * MINUTE;
  return { ...tables, keys, clock, longestUnremembered: short + doubt };
}
