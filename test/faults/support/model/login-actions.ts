import { expect } from 'vitest';
import { Authenticator, assertion } from '../../../support/authenticator';
import { ACTIONS, RUNS } from './account-actions';

/** The newest of a list, or an earlier one. */
const among = (list, keyAge) => list.at(keyAge === 'newest' ? -1 : -1 - keyAge);

const NOBODYS = { id: 2 ** 31 - 1, device: Object.assign(new Authenticator(), { userHandle: 'nobody' }) };

function adding({ model, post, browser, label }, device) {
  const added = post('passkeys/options').then(async (options) => {
    if (options.status !== 200) return options;
    const reply = await post('passkeys', { response: device.create(options.body.options), name: label });
    if (reply.status === 201) model.passkeys.at(-1).id = reply.body.passkey.id;
    return reply;
  });
  return [added, model.addPasskey(browser, device, label)];
}

function signing({ model, browser, keyAge, right }) {
  const passkey = among(model.passkeys, keyAge);
  const signed = model.sign(passkey, right);
  const other = model.passkeys.findLast(({ user }) => user !== passkey?.user) ?? NOBODYS;
  const bent = right ? {} : { userHandle: other.device.userHandle };
  return [assertion(browser, (passkey ?? NOBODYS).device, bent).then((made) => (signed.response = made)), signed];
}

/** As `ACTIONS`. Passkeys, assertions and challenges are picked from everybody's, so they are often another's. */
export const LOGIN_ACTIONS = {
  ...ACTIONS,
  register: ({ model, post, typed, email, password, name }) => [
    post('register', { email: typed, password, username: name?.typed }),
    model.register(email, password, name),
  ],
  chooseName: ({ model, browser, name }) => [
    browser.send('PATCH', 'me', { username: name?.typed ?? null }),
    model.chooseName(browser, name),
  ],
  loginByName({ model, post, browser, passwordOf, name = { typed: 'nobody' } }) {
    const password = passwordOf(model.names.ownerOf(name));
    return [post('login', { username: name.typed, password }), model.loginByName(browser, name, password)];
  },

  addPasskey: (step) => adding(step, new Authenticator({ counts: step.counts })),
  addCopy(step) {
    const original = step.model.passkeys.at(-1)?.device;
    return adding(step, new Authenticator({ id: original && Buffer.from(original.id, 'base64url') }));
  },
  renamePasskey({ model, browser, keyAge, label }) {
    const passkey = among(model.passkeys, keyAge);
    return [
      browser.send('PATCH', `passkeys/${(passkey ?? NOBODYS).id}`, { name: label }),
      model.renamePasskey(browser, passkey, label),
    ];
  },
  removePasskey({ model, browser, keyAge }) {
    const passkey = among(model.passkeys, keyAge);
    return [browser.send('DELETE', `passkeys/${(passkey ?? NOBODYS).id}`), model.removePasskey(browser, passkey)];
  },
  passkeyLogin(step) {
    const [making, signed] = signing(step);
    return [
      making.then((response) => step.post('passkeys/login', { response })),
      step.model.present(step.browser, signed),
    ];
  },
  // A login in two halves, so that anything can come between them.
  sign: (step) => [signing(step)[0].then(() => ({})), undefined],
  present({ model, post, browser, keyAge }) {
    const signed = among(model.assertions, keyAge);
    return [post('passkeys/login', { response: signed?.response }), model.present(browser, signed)];
  },

  askCode({ model, post, browser, typed, email }) {
    const held = model.keys.findLast((key) => key.browser === browser);
    const asking = post('email-login/request', { email: typed, challenge: held?.text });
    const isKept = model.askCode(browser, email, held) === held;
    const checked = asking.then((reply) => {
      expect(reply.body.challenge === held?.text, 'whether the challenge is kept').toBe(isKept);
      return isKept ? { outcome: reply.outcome } : reply;
    });
    return [checked, '200 email_login_sent'];
  },
  useCode({ model, post, browser, pick, right, name }) {
    const key = pick('code');
    // The likeliest wrong code to be taken is one that is right for another challenge.
    const others = model.keys.findLast((other) => other !== key && other.code)?.code ?? '00000000';
    const code = (right && key?.code) || others;
    return [
      post('email-login', { challenge: key?.text ?? 'none', code, username: name?.typed }),
      model.useCode(browser, key, right, name),
    ];
  },
};

const JOIN = 'register activate login';
/** An account that is in use although nobody has proved its mailbox. */
const SQUAT = 'register enable login addPasskey';
const WRONG_FOUR_TIMES = 'useCode:wrong useCode:wrong useCode:wrong useCode:wrong';

/** Each is played once as it stands, and then at random among the others. sequences.ts has the words after colons. */
export const STORIES = [
  `${JOIN} addPasskey renamePasskey addCopy passkeyLogin:wrong passkeyLogin:elsewhere present sign removePasskey:elsewhere present`,
  `${JOIN} addPasskey:counting sign sign present present:earlier sign wait:5 present wait:5 addPasskey removePasskey`,
  `${JOIN} addPasskey register:other:unnamed activate login:other renamePasskey:other removePasskey:other addCopy:other`,
  `${JOIN} addPasskey enrol passkeyLogin:elsewhere askCode useCode answer loginByName answer disable passkeyLogin askCode`,
  `${JOIN} addPasskey askCode deleteAccount useCode passkeyLogin register:other`,
  `${SQUAT} askCode:elsewhere useCode:elsewhere passkeyLogin login changePassword:elsewhere`,
  `${SQUAT} askCode useCode passkeyLogin`,
  `${SQUAT} requestReset reset:elsewhere:anew passkeyLogin`,
  `${SQUAT} changeEmail confirmEmail:elsewhere passkeyLogin askCode:other useCode:other passkeyLogin`,
  `register askCode askCode ${WRONG_FOUR_TIMES} useCode useCode askCode ${WRONG_FOUR_TIMES} useCode:wrong useCode`,
  `${JOIN} askCode:elsewhere askCode wait:1 askCode:elsewhere useCode:earlier wait:10 useCode`,
  `${JOIN} askCode changePassword:anew useCode askCode changeEmail confirmEmail useCode`,
  'register:other askCode useCode:reserved useCode useCode:second chooseName wait:10 deleteAccount',
  `${JOIN} register register:other:shouted chooseName:second loginByName loginByName:second:shouted chooseName:reserved chooseName:mixed chooseName:unnamed register:other:second`,
  'register register:other loginByName wait:1440 register:other activate loginByName',
  'register register:anew:second register:other register:other:second askCode useCode chooseName',
  'register wait:1440 register register:other activate loginByName',
  'register register:second register:other activate loginByName:second',
];

export const LOGIN_RUNS = [
  ...new Set([...RUNS, ...Object.keys(LOGIN_ACTIONS)]),
  ...STORIES,
  'askCode useCode answer',
  'askCode useCode answer addPasskey',
  'passkeyLogin chooseName loginByName answer',
  'passkeyLogin renamePasskey removePasskey',
];
