import { auditRule } from '../../base/options/account.options';
import { usable } from '../../base/options/rules';
import { SiteImport } from '../phpauth/import/site-import';
import { importAsJson, importAsText } from './import-output';
import { settingsOf } from './import-settings';
import { type ImportJob, readTarget, sourceDatabase, withSource, withTarget } from './import-steps';

export async function importSite(job: ImportJob): Promise<void> {
  const { flags, host, to, clock, warn } = job;
  const { profile, maxDeletions, sync, json, dryRun = false } = flags;
  const from = sourceDatabase(flags.from ?? job.env.PHPAUTH_DATABASE_URL);
  const { text, ...hints } = await settingsOf(flags, host, (work) => readTarget(to, work), warn);
  const options = { sync, maxDeletions, audited: host.options && usable(auditRule, host.options.audit)?.enabled };
  const { report, timezone } = await withSource(from, text, async (source) => {
    const run = await SiteImport.prepare(source, { ...hints, clock, profile }, warn);
    return {
      report: await withTarget(job, [], (target) => run.into(target, options, job.progress)),
      timezone: run.timezone,
    };
  });
  await job.finish(report, (warnings) => (json ? importAsJson : importAsText)({ report, timezone, dryRun, warnings }));
}
