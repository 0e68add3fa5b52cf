import { TOTP } from 'otpauth';
import { travel } from '../../../support/app';

/** Each action answers what the app did and what the model says it should have done. */
export const ACTIONS = {
  register: ({ model, post, typed, email, password }) => [
    post('register', { email: typed, password }),
    model.register(email, password),
  ],
  resend: ({ model, post, typed, email }) => [
    post('resend-activation', { email: typed }),
    model.resendActivation(email),
  ],
  activate({ model, post, pick }) {
    const key = pick('activation');
    return [post('activate', { key: key?.text ?? 'none' }), model.activate(key)];
  },
  login({ model, post, browser, typed, email, passwordOf }) {
    const password = passwordOf(model.find(email));
    return [post('login', { email: typed, password }), model.login(browser, email, password)];
  },
  answer({ model, post, browser, pick, right }) {
    const key = pick('challenge');
    travel(30_000);
    const code = (right && key?.user?.totp?.generate()) || 'wrong';
    return [
      post('two-factor/login', { challenge: key?.text ?? 'none', code }),
      model.answerChallenge(browser, key, right),
    ];
  },
  enrol({ model, post, browser, own }) {
    const user = model.visit(browser);
    const enrolled = post('two-factor/setup', { password: own }).then((reply) => {
      if (reply.status !== 200) return reply;
      user.totp = new TOTP({ secret: reply.body.secret });
      return post('two-factor/enable', { code: user.totp.generate() });
    });
    return [enrolled, model.enrol(browser, own)];
  },
  logout: ({ model, post, browser }) => [post('logout'), model.logout(browser)],
  logoutAll: ({ model, post, browser }) => [post('logout-all'), model.logoutAll(browser)],
  requestReset: ({ model, post, typed, email }) => [post('request-reset', { email: typed }), model.requestReset(email)],
  reset({ model, post, browser, pick, password }) {
    const key = pick('reset');
    return [
      post('reset-password', { key: key?.text ?? 'none', password }),
      model.resetPassword(key, password, browser),
    ];
  },
  changePassword: ({ model, post, browser, own, password }) => [
    post('change-password', { currentPassword: own, newPassword: password }),
    model.changePassword(browser, own, password),
  ],
  changeEmail: ({ model, post, browser, own, typed, email }) => [
    post('change-email', { email: typed, password: own }),
    model.changeEmail(browser, own, email),
  ],
  confirmEmail({ model, post, browser, pick }) {
    const key = pick('email');
    return [post('confirm-email', { key: key?.text ?? 'none' }), model.confirmEmail(key, browser)];
  },
  deleteAccount: ({ model, post, browser, own }) => [
    post('delete-account', { password: own }),
    model.deleteAccount(browser, own),
  ],
  disable: ({ model, operate, email }) => [operate('disable'), model.setStatus(email, 'disabled')],
  enable: ({ model, operate, email }) => [operate('enable'), model.setStatus(email, 'active')],
  wait: ({ delay }) => (travel(delay), [{}, undefined]),
};

// Actions drawn one by one would seldom get as far as a session, so they also come in the runs that users make.
export const RUNS = [
  ...Object.keys(ACTIONS),
  'register activate login',
  'register activate login',
  'register register reset login',
  'register wait activate',
  'login answer',
  'login answer enrol login answer',
  'login answer changePassword changePassword changeEmail',
  'register activate login changePassword requestReset reset',
  'login answer changeEmail confirmEmail',
  'login answer requestReset changeEmail confirmEmail reset',
  'login answer deleteAccount',
  'requestReset reset',
  'requestReset wait reset',
  'register requestReset wait wait reset',
];
