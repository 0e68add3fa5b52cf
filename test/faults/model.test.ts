import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { PasskeyService } from '../../src';
import { startApp, travel } from '../support/app';
import { createDatabase } from '../support/database';
import { ACTIONS, RUNS } from './support/model/account-actions';
import { Model } from './support/model/accounts';
import { LOGIN_ACTIONS, LOGIN_RUNS, STORIES } from './support/model/login-actions';
import { LoginModel } from './support/model/logins';
import { play } from './support/model/play';
import { DETAILS, LOGIN_DETAILS, asWritten, sequencesOf } from './support/model/sequences';

const MUST_OCCUR = [
  ...['account_activated', 'logged_in', 'two_factor_required', 'password_reset', 'password_changed', 'email_changed'],
  ...['account_deleted', 'account_inactive', 'account_disabled', 'password_incorrect', 'newpassword_match'],
  ...['resetkey_expired', 'resetkey_incorrect', 'two_factor_expired'],
];

const phrases = (endings) => Object.entries(endings).flatMap(([start, ends]) => ends.map((end) => `${start} ${end}`));

const MUST_OCCUR_IN_LOGINS = phrases({
  addPasskey: ['passkey_added', 'fresh_login_required'],
  addCopy: ['passkey_taken'],
  renamePasskey: ['passkey_renamed', 'passkey_not_found'],
  removePasskey: ['passkey_removed', 'passkey_not_found', 'fresh_login_required'],
  renaming: ["another's passkey"],
  removing: ["another's passkey"],
  passkeyLogin: ['logged_in', 'passkey_incorrect', 'account_disabled'],
  present: ['logged_in', 'passkey_incorrect'],
  passkey: ['skips the second factor', "with another's handle", 'expired', 'replayed', 'with an old counter'],
  'passkey gone by': ['removePasskey', 'deleteAccount', 'useCode', 'reset'],
  askCode: ['email_login_sent'],
  challenge: ['kept'],
  useCode: ['logged_in', 'two_factor_required', 'email_code_incorrect'],
  code: ['wrong', 'expired', 'out of tries', 'right at the last try'],
  'code void by': ['useCode', 'changePassword', 'confirmEmail', 'deleteAccount'],
  'code claims an account that is': ['pending', 'active'],
  'first proof by': ['the logged-in user'],
  register: ['username_taken'],
  chooseName: ['profile_updated', 'username_taken', 'username_reserved', 'username_invalid'],
  loginByName: ['logged_in', 'two_factor_required', 'account_inactive', 'email_password_incorrect'],
  name: ['owned', 'held', 'lost by a late registration'],
});

const MUST_OCCUR_WITH_REGISTER = ['code makes an account', 'useCode username_reserved', 'useCode username_taken'];

/** What no reply shows: each account's name, passkeys, password and proof. */
async function compareAccounts(site, model, action) {
  for (const user of model.users) {
    const stored = await site.accounts.findByEmail(user.email);
    const passkeys = await site.get(PasskeyService).list(stored.id);
    expect({ ...stored, passkeys }, `account after ${action}`).toMatchObject({
      status: user.status,
      username: model.names.shownFor(user),
      hasPassword: user.password !== null,
      emailVerified: user.verified ?? false,
      passkeys: model.passkeysOf(user).map(({ id, name }) => ({ id, name })),
    });
  }
}

describe.each([
  { engine: 'sqlite', platform: 'express', seed: 1, register: false },
  { engine: 'postgres', platform: 'fastify', seed: 2, register: true },
  { engine: 'mysql', platform: 'express', seed: 3, register: true },
])('random sequences of account actions on $engine', ({ engine, platform, seed, register }) => {
  async function start(options = {}) {
    const blocking = { banAfter: 1e6, accountAfter: 1e6 };
    const site = await startApp({ blocking, ...options }, { platform, database: await createDatabase(engine) });
    travel(0);
    return site;
  }

  /** Plays each sequence in a new `game()`, and answers all that occurred. */
  async function check(sequences, game, parameters) {
    const occurred = [];
    let round = 0;
    const property = fc.asyncProperty(sequences, async (sequence) => {
      occurred.push(...(await play(game(), round++, sequence)));
    });
    // The time limit is for shrinking, once a sequence has failed.
    const limit = { interruptAfterTimeLimit: 150_000, markInterruptAsFailure: true };
    await fc.assert(property, { seed, unbiased: true, ...limit, ...parameters });
    return occurred;
  }

  it('give the replies, mail, keys and sessions of a simple model', async () => {
    const site = await start();
    const game = () => ({ site, model: new Model(), actions: ACTIONS });
    const occurred = await check(sequencesOf(RUNS, DETAILS, 50), game, { numRuns: 12 });
    const codes = occurred.map((outcome) => outcome.split(' ').at(-1));
    expect(
      MUST_OCCUR.filter((code) => !codes.includes(code)),
      'outcomes that no sequence reached',
    ).toEqual([]);
  });

  it(`do so with passkeys, user names and mailed codes that ${register ? 'can' : 'cannot'} register`, async () => {
    const site = await start({ passkeys: true, usernames: true, emailLogin: { register } });
    function game() {
      const model = new LoginModel(register);
      return { site, model, actions: LOGIN_ACTIONS, compare: (action) => compareAccounts(site, model, action) };
    }
    const examples = STORIES.map((story) => [asWritten(story)]);
    const sequences = sequencesOf(LOGIN_RUNS, LOGIN_DETAILS, 40);
    const occurred = await check(sequences, game, { examples, numRuns: examples.length + 3 });
    const wanted = [...MUST_OCCUR_IN_LOGINS, ...(register ? MUST_OCCUR_WITH_REGISTER : ['code never mailed'])];
    expect(
      wanted.filter((each) => !occurred.includes(each)),
      'cases that no sequence reached',
    ).toEqual([]);
  });
});
