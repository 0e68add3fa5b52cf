// Upgrades a site from each release to this checkout's build, and then runs the two side by side.
// A story stores things through one instance, the maker, and answers a check of them through another, the taker.
import { deepEqual } from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, describe, test } from 'node:test';
import { RELEASES, ROOT, buildRelease, openBuild } from '../../api/releases.mjs';
import { createDatabase } from './database.mjs';
import { runCommand, startInstance } from './instance.mjs';
import { auditTrail, deletion, hashes, invisibleCharacters, users } from './stories/accounts.mjs';
import { phpauthImport, userOfTheCommand } from './stories/command.mjs';
import { cooldowns, mailInProgress, pendingKeys, unsentMail } from './stories/keys.mjs';
import { unknownProofs } from './stories/proofs.mjs';
import { blockedAccountsAndDeviceMarks, blockedAddresses, sessions } from './stories/sessions.mjs';
import { twoFactor } from './stories/two-factor.mjs';

const STORIES = [
  users,
  hashes,
  sessions,
  pendingKeys,
  cooldowns,
  blockedAddresses,
  blockedAccountsAndDeviceMarks,
  auditTrail,
  deletion,
];
const ENGINES = process.env.TEST_ENGINE ? [process.env.TEST_ENGINE] : ['sqlite', 'postgres', 'mysql'];
const TABLES = { default: {}, renamed: { prefix: 'shop_', users: 'Members', outbox: 'mail_queue' } };

const scratch = mkdtempSync(join(tmpdir(), 'gatehouse-upgrade-'));
after(() => rmSync(scratch, { recursive: true, force: true }));

async function upgrade(t, release, site) {
  const tell = (when, story, maker, taker) => t.test(`${when}: ${story.name}`, async () => (await story(maker))(taker));

  const first = await startInstance(release, site);
  const onlyHere = release.manifest.version === '0.1.0' ? [invisibleCharacters, unknownProofs] : [];
  const checks = [];
  // unsentMail stops the mail, so it comes late. twoFactor's codes run out, so it comes last and is checked first.
  for (const story of [phpauthImport, ...STORIES, ...onlyHere, unsentMail, twoFactor]) {
    checks.unshift([story.name, await story(first)]);
  }

  // Start-up leaves out the migrations of features that are off, and the command does not. Each engine has both.
  if (site.tables === TABLES.renamed) await runCommand(openBuild(ROOT), site, ['migrate']);
  const current = await startInstance(openBuild(ROOT), site);
  await tell('the release runs on through the migration', sessions, first, current);
  await first.stop();
  await current.cleanup('deleteExpired');
  for (const [name, check] of checks) await t.test(`stored by the release: ${name}`, () => check(current));

  const released = await startInstance(release, site);
  await t.test('the release has nothing to migrate', async () => {
    deepEqual(await released.command(['migrate']), { migrations: [] });
  });
  for (const story of [...STORIES, twoFactor, userOfTheCommand, mailInProgress]) {
    await tell('from the release to this build', story, released, current);
    await tell('from this build to the release', story, current, released);
  }

  await t.test('going back, the release sends what this build has queued', async () => {
    await released.mailServer('down');
    const check = await unsentMail(current);
    await current.stop();
    await released.mailServer('up');
    await check(released);
  });
  await t.test('no mail was sent twice', async () => {
    await released.outboxEmptied();
    const sent = site.inbox.map(({ kind, to, text }) => `${kind} to ${to}: ${text}`);
    deepEqual(
      sent.filter((mail, at) => sent.indexOf(mail) !== at),
      [],
    );
  });
  await released.stop();
}

for (const [version, commit] of Object.entries(RELEASES)) {
  const release = buildRelease(commit);
  describe(`from ${version}`, { concurrency: 2 }, () => {
    for (const engine of ENGINES) {
      for (const [names, tables] of Object.entries(TABLES)) {
        test(`on ${engine}, with ${names} tables`, { concurrency: 1, timeout: 600_000 }, async (t) => {
          const database = await createDatabase(engine, scratch);
          t.after(database.drop);
          await upgrade(t, release, { database, tables, scratch, inbox: [], signal: t.signal });
        });
      }
    }
  });
}
