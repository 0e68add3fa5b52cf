import { equal } from 'node:assert/strict';
import { TOTP } from 'otpauth';
import { Browser, PASSWORD, anybody, loggedIn, newUser } from '../people.mjs';

const STEP_MS = 30_000;

const challengeOf = async (app, user, more) =>
  (await anybody().logsIn(app, user, more, '200 two_factor_required')).challenge;
const answers = async (outcome, app, user, code) =>
  anybody().gets(outcome, app, 'two-factor/login', { challenge: await challengeOf(app, user), code });

async function startEnrolment(app) {
  const user = await newUser(app);
  const browser = await loggedIn(app, user);
  const { secret } = await browser.gets('200 two_factor_setup_started', app, 'two-factor/setup', {
    password: PASSWORD,
  });
  const codeAt = (timestamp) => new TOTP({ secret }).generate({ timestamp });
  const enable = (on, time) => browser.gets('200 two_factor_enabled', on, 'two-factor/enable', { code: codeAt(time) });
  return { ...user, codeAt, enable };
}

/** Its codes last a minute or more, so it must be taken up within that time. */
export async function twoFactor(maker) {
  const [ada, bob, halfway] = [await startEnrolment(maker), await startEnrolment(maker), await startEnrolment(maker)];
  const nextStep = Date.now() + STEP_MS;
  const { recoveryCodes } = await ada.enable(maker, nextStep);
  await bob.enable(maker, nextStep - STEP_MS);
  await answers('200 logged_in', maker, ada, recoveryCodes[0]);
  const challenge = await challengeOf(maker, bob, { bearer: true, remember: true });

  return async (taker) => {
    await answers('401 two_factor_incorrect', taker, ada, ada.codeAt(nextStep));
    // Bob's code of the same step works, so Ada's was refused for its use and not for its age.
    const browser = anybody();
    const body = { challenge, code: bob.codeAt(nextStep) };
    const { token } = await browser.gets('200 logged_in', taker, 'two-factor/login', body);
    const bearer = new Browser({ ...browser.headers, authorization: `Bearer ${token}` });
    equal((await bearer.gets('200', taker, 'sessions')).sessions.find(({ current }) => current).remember, true);

    await answers('401 two_factor_incorrect', taker, ada, recoveryCodes[0]);
    await answers('200 logged_in', taker, ada, recoveryCodes[1]);
    equal((await taker.twoFactor('status', ada.id)).recoveryCodesLeft, recoveryCodes.length - 2);
    await halfway.enable(taker, Date.now());
  };
}
