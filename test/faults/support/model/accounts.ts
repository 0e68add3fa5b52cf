import { DAY, MINUTE } from '../../../support/app';

const SESSION_LIFE = 30 * MINUTE;
const FRESH_FOR = 10 * MINUTE;
const KEY_MAILS = {
  activation: ['activation', DAY],
  'choose-password': ['reset', DAY],
  reset: ['reset', 30 * MINUTE],
  'confirm-email': ['email', DAY],
};

/**
 * What the module promises with its default options, in plain objects. A method answers the outcome that the route
 * should, and adds the mail that should go out to `mails`. `sessions` is by browser, and a user has at most one.
 */
export class Model {
  users = [];
  keys = [];
  mails = [];
  sessions = new Map();
  /** Cases that an outcome alone does not tell apart, so that a test can see which it has reached. */
  cases = [];
  #lastMailed = new Map();

  find = (email) => this.users.find((user) => user.email === email);

  /** Who a browser is logged in as. Asking renews the session, as a request does. */
  visit(browser) {
    const session = this.sessions.get(browser);
    if (!session || session.expiresAt <= Date.now()) return undefined;
    if (session.expiresAt - Date.now() < SESSION_LIFE / 2) session.expiresAt = Date.now() + SESSION_LIFE;
    return session.user;
  }

  register(email, password) {
    const user = this.find(email);
    if (!user) {
      this.users.push({ email, password, status: 'pending' });
      this.#isDue('activation', email);
      this.#mailKey('activation', this.find(email));
    } else if (user.status === 'pending') {
      if (user.password !== password) {
        user.password = null;
        this.voidKeys(user, 'activation');
      }
      this.resendActivation(email);
    } else this.#tellOwner(email);
    return '201 register_success';
  }

  resendActivation(email) {
    const user = this.find(email);
    const kind = user?.password === null ? 'choose-password' : 'activation';
    if (user?.status === 'pending' && this.#isDue(kind, email)) this.#mailKey(kind, user);
    return '200 activation_sent';
  }

  activate(key) {
    return this.#withKey(key, 'activation', (user) => {
      user.status = 'active';
      this.voidKeys(user, 'activation');
      return '200 account_activated';
    });
  }

  login(browser, email, password) {
    const user = this.find(email);
    if (user?.password !== password) return '401 email_password_incorrect';
    if (user.status !== 'active') return user.status === 'pending' ? '403 account_inactive' : '403 account_disabled';
    return this.afterFirstFactor(browser, user, 'password');
  }

  answerChallenge(browser, key, rightCode) {
    if (key?.purpose !== 'challenge' || key.void || key.expiresAt <= Date.now()) return '401 two_factor_expired';
    if (!rightCode) return '401 two_factor_incorrect';
    key.void = true;
    return this.open(browser, key.user, [key.method, 'totp']);
  }

  enrol(browser, password) {
    return this.#withPassword(browser, password, (user) => {
      if (user.hasFactor) return '409 two_factor_already_enabled';
      user.hasFactor = true;
      this.mails.push(['two-factor-enabled', user.email]);
      return '200 two_factor_enabled';
    });
  }

  logout(browser) {
    this.sessions.delete(browser);
    return '200 logged_out';
  }

  logoutAll(browser) {
    const user = this.visit(browser);
    if (!user) return '401 not_logged_in';
    this.voidKeys(user, 'challenge');
    return this.logout(browser);
  }

  requestReset(email) {
    const user = this.find(email);
    if (user && user.status !== 'disabled' && this.#isDue('reset', email)) this.#mailKey('reset', user);
    return '200 reset_requested';
  }

  resetPassword(key, password) {
    return this.#withKey(key, 'reset', (user) => {
      if (user.status === 'active' && user.password === password) return '400 newpassword_match';
      this.setPassword(user, password);
      this.endSession(user);
      user.status = 'active';
      return '200 password_reset';
    });
  }

  changePassword(browser, current, password) {
    return this.#withPassword(browser, current, (user) => {
      if (password === user.password) return '400 newpassword_match';
      this.setPassword(user, password, true);
      return '200 password_changed';
    });
  }

  changeEmail(browser, password, email) {
    return this.#withPassword(browser, password, (user) => {
      if (email === user.email) return '400 newemail_match';
      for (const key of this.keys)
        if (key.user === user && key.purpose === 'email' && key.to !== email) key.void = true;
      if (this.find(email)) this.#tellOwner(email);
      else if (this.#isDue('confirm-email', email)) this.#mailKey('confirm-email', user, email);
      return '200 email_change_requested';
    });
  }

  confirmEmail(key) {
    return this.#withKey(key, 'email', (user) => {
      if (this.find(key.to)) return '409 email_taken';
      this.mails.push(['email-changed', user.email]);
      user.email = key.to;
      this.voidKeys(user);
      return '200 email_changed';
    });
  }

  deleteAccount(browser, password) {
    return this.#withPassword(browser, password, (user) => {
      this.setStatus(user.email, 'disabled');
      this.users = this.users.filter((other) => other !== user);
      return '200 account_deleted';
    });
  }

  setStatus(email, status) {
    const user = this.find(email);
    if (!user) return 'user_not_found';
    user.status = status;
    this.voidKeys(user, status === 'active' ? 'activation' : undefined);
    if (status === 'disabled') this.endSession(user);
    return status;
  }

  afterFirstFactor(browser, user, method) {
    if (!user.hasFactor) return this.open(browser, user, [method]);
    this.keys.push({ user, method, purpose: 'challenge', expiresAt: Date.now() + 5 * MINUTE });
    return '200 two_factor_required';
  }

  open(browser, user, methods) {
    this.endSession(user);
    this.sessions.set(browser, { user, methods, openedAt: Date.now(), expiresAt: Date.now() + SESSION_LIFE });
    return '200 logged_in';
  }

  endSession(user) {
    for (const [browser, session] of this.sessions) if (session.user === user) this.sessions.delete(browser);
  }

  setPassword(user, password, bySession = false) {
    if (user.status === 'active' && (user.password !== null || bySession))
      this.mails.push(['password-changed', user.email]);
    user.password = password;
    this.voidKeys(user);
  }

  voidKeys(user, purpose?) {
    for (const key of this.keys) if (key.user === user && key.purpose === (purpose ?? key.purpose)) key.void = true;
  }

  withSession(browser, action) {
    const user = this.visit(browser);
    return user ? action(user) : '401 not_logged_in';
  }

  withFreshSession(browser, action) {
    return this.withSession(browser, (user) =>
      Date.now() < this.sessions.get(browser).openedAt + FRESH_FOR ? action(user) : '403 fresh_login_required',
    );
  }

  #withPassword(browser, password, action) {
    return this.withSession(browser, (user) => {
      if (user.password === null) return this.withFreshSession(browser, action);
      return user.password === password ? action(user) : '403 password_incorrect';
    });
  }

  #withKey(key, purpose, action) {
    if (key?.purpose !== purpose || key.void) return `400 ${purpose}key_incorrect`;
    return key.expiresAt <= Date.now() ? `400 ${purpose}key_expired` : action(key.user);
  }

  #isDue(kind, to) {
    const due = Date.now() - (this.#lastMailed.get(`${kind} ${to}`) ?? 0) >= MINUTE;
    if (due) this.#lastMailed.set(`${kind} ${to}`, Date.now());
    return due;
  }

  #mailKey(kind, user, to = user.email) {
    const [purpose, life] = KEY_MAILS[kind];
    this.voidKeys(user, purpose);
    this.keys.push({ user, purpose, to, expiresAt: Date.now() + life });
    this.mails.push([kind, to]);
  }

  #tellOwner(email) {
    if (this.#isDue('already-registered', email)) this.mails.push(['already-registered', email]);
  }
}
