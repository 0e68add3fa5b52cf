// The host's options, which an upgrade leaves as they are. The app and the command both read this file.
import { createHash } from 'node:crypto';
import { IsOptional, IsString } from 'class-validator';
import { SITE } from '../../api/host.mjs';

export const digest = (algorithm, text) => createHash(algorithm).update(text).digest('hex');

export const PEPPER = 'the pepper that this host uses today';
export const FORMER_PEPPER = 'the pepper that this host used before';
export const FORUM = {
  name: 'forum',
  pattern: /^[\da-f]{64}$/,
  hash: (password, salt) => digest('sha256', digest('md5', password) + salt),
};
export const MOST_FAILURES = 3;

class Profile {}
for (const rule of [IsOptional(), IsString()]) rule(Profile.prototype, 'name');

export default {
  site: SITE,
  tables: JSON.parse(process.env.UPGRADE_TABLES ?? '{}'),
  profile: Profile,
  session: { bearer: true, concurrent: true, bindToIp: true },
  keys: { resendAfter: '1 hour' },
  blocking: { verifyAfter: MOST_FAILURES, banAfter: MOST_FAILURES, accountAfter: MOST_FAILURES },
  password: {
    cost: 4,
    minScore: 0,
    pepper: PEPPER,
    previousPeppers: [FORMER_PEPPER],
    legacy: ['md5(salt+password)', FORUM],
  },
  mail: { transport: 'console' },
};
