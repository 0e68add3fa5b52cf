import { solveChallenge } from 'altcha-lib';
import { deriveKey } from 'altcha-lib/algorithms/pbkdf2';
import { expect, onTestFinished, test, vi } from 'vitest';
import { CleanupService } from '../../../src';
import * as files from '../../../src/base/package/package-files';
import { CaptchaService } from '../../../src/core/captcha/captcha.service';
import { MINUTE, startApp, tally, times, travel } from '../../support/app';

const OPTIONS = { captcha: { provider: 'altcha' }, blocking: { verifyAfter: 0 } };

const encode = (payload, indent?) => btoa(JSON.stringify(payload, null, indent));
const challengeOf = async (site) => (await site.browser().get('status')).body.captcha.challenge;
const verifierOf = (site) => (answer) => site.get(CaptchaService).verify(answer, undefined);

/** What the widget puts in its field, before it is encoded. */
async function solve(site) {
  const challenge = await challengeOf(site);
  return { challenge, solution: await solveChallenge({ challenge, deriveKey }) };
}

test('each status has a fresh challenge, and nothing is stored for it', async () => {
  const site = await startApp(OPTIONS);
  const challenges = await times(5, () => challengeOf(site));
  expect(new Set(challenges.map(({ parameters }) => parameters.nonce)).size).toBe(5);
  expect(await site.rows('cooldowns')).toEqual([]);
});

test('a solution lets one login in, however it is written', async () => {
  const site = await startApp(OPTIONS);
  await site.createUser();
  const { challenge, solution } = await solve(site);
  const answer = encode({ challenge, solution });
  expect(await site.tryLogin()).toBe('403 user_verify_failed');
  expect(await site.tryLogin({ captcha: answer })).toBe('200 logged_in');

  const parameters = Object.fromEntries(Object.entries(challenge.parameters).reverse());
  const rewritten = [
    answer,
    `${answer.slice(0, 40)}\n${answer.slice(40)}`,
    encode({ solution, challenge }, 1),
    encode({ challenge: { ...challenge, parameters }, solution }),
    encode({ challenge, solution: { ...solution, time: 1, counter: solution.counter + 1 } }),
  ];
  for (const captcha of rewritten) expect(await site.tryLogin({ captcha })).toBe('403 user_verify_failed');
});

test('a solution is good once among parallel requests to two instances', async () => {
  const first = await startApp(OPTIONS);
  const second = await startApp(OPTIONS, { database: first.database });
  const answer = encode(await solve(first));
  const verdicts = await times(12, (index) => verifierOf(index % 2 ? first : second)(answer));
  expect(tally(verdicts)).toEqual({ true: 1, false: 11 });
});

test('what is not a solution to our challenge is refused, and does not use it up', async () => {
  const site = await startApp(OPTIONS);
  const otherSite = await startApp({ ...OPTIONS, site: { key: 'the key of some other site altogether' } });
  const { challenge, solution } = await solve(site);
  const altered = (changes) => ({ ...challenge, parameters: { ...challenge.parameters, ...changes } });
  const wrong = [
    { challenge, solution: { ...solution, derivedKey: challenge.parameters.keyPrefix.padEnd(64, '0') } },
    { challenge, solution: {} },
    { challenge: altered({ nonce: '00'.repeat(16) }), solution },
    { challenge: altered({ expiresAt: undefined }), solution },
    { challenge: altered({ expiresAt: { valueOf: 1, toString: 1 } }), solution },
    { challenge: altered({ cost: 2 ** 30, keySignature: undefined }), solution },
    { challenge: { parameters: challenge.parameters }, solution },
    { challenge: { ...challenge, signature: { length: 64 } }, solution },
    { challenge: null, solution: null, test: true },
    null,
  ];
  for (const answer of [...wrong.map((payload) => encode(payload)), 'not base64', btoa('{')]) {
    expect(await verifierOf(site)(answer)).toBe(false);
  }
  expect(await verifierOf(otherSite)(encode({ challenge, solution }))).toBe(false);
  expect(await verifierOf(site)(encode({ challenge, solution }))).toBe(true);
});

test('a used solution is remembered until its challenge has expired', async () => {
  const site = await startApp(OPTIONS);
  travel(0);
  const answer = encode(await solve(site));
  travel(29 * MINUTE);
  expect(await verifierOf(site)(answer)).toBe(true);
  await site.get(CleanupService).deleteExpired();
  expect(await verifierOf(site)(answer)).toBe(false);
  travel(12 * MINUTE);
  await site.get(CleanupService).deleteExpired();
  expect(await site.rows('cooldowns')).toEqual([]);
  expect(await verifierOf(site)(answer)).toBe(false);
});

test('start-up names the packages that are missing, and needs the widget only for the pages', async () => {
  const installedFile = vi.spyOn(files, 'installedFile').mockReturnValue(undefined);
  onTestFinished(() => installedFile.mockRestore());
  await expect(startApp(OPTIONS)).rejects.toThrow(/npm install altcha-lib altcha$/);
  await expect(startApp({ ...OPTIONS, routes: { pages: false } })).rejects.toThrow(/npm install altcha-lib$/);
});
