import { MINUTE } from '../../../support/app';
import { Model } from './accounts';
import { Names } from './names';

const [CODE_LIFE, CEREMONY_LIFE, HOUR] = [10 * MINUTE, 5 * MINUTE, 60 * MINUTE];
const [MOST_TRIES, MOST_CODES_AN_HOUR, MOST_KNOWN_ACCOUNTS] = [5, 10, 5];

/** The model with passkeys, mailed codes and user names on. A code's challenge is among `keys`, perhaps with no user. */
export class LoginModel extends Model {
  passkeys = [];
  assertions = [];
  names = new Names();
  #asked = [];
  #known = new Map();

  constructor(readonly registers) {
    super();
  }

  passkeysOf = (user) => this.passkeys.filter((passkey) => passkey.user === user && !passkey.gone);

  register(email, password, name?) {
    const before = this.find(email);
    const isOwn = name && before && this.names.ownerOf(name) === before;
    // It is refused to its own address too, or it would show which address that is.
    if (isOwn && before.status !== 'pending') return '409 username_taken';
    const refusal = this.#refusalOf(name, email);
    if (refusal) return refusal;
    const isRepeat = name && before?.status === 'pending' && before.password === password;
    if (isRepeat) this.names.dropUnless(before, name);
    else if (name && before) this.names.hold(name, email);
    if (before?.status === 'pending' && ![null, password].includes(before.password))
      this.names.dropUnless(before, name);
    const outcome = super.register(email, password);
    if (isRepeat || (name && !before)) this.#giveName(this.find(email), name);
    return outcome;
  }

  chooseName(browser, name) {
    return this.withSession(browser, (user) => {
      const refusal = this.#refusalOf(name, user.email);
      if (refusal) return refusal;
      if (name) this.#giveName(user, name);
      else this.names.release(user);
      return '200 profile_updated';
    });
  }

  loginByName = (browser, name, password) => this.login(browser, this.names.ownerOf(name)?.email, password);

  addPasskey(browser, device, name) {
    return this.withFreshSession(browser, (user) => {
      if (this.passkeys.some((other) => other.device.id === device.id && !other.gone)) return '409 passkey_taken';
      this.passkeys.push({ user, device, name, counter: 0 });
      this.mails.push(['passkey-added', user.email]);
      return '201 passkey_added';
    });
  }

  renamePasskey(browser, passkey, name) {
    return this.withSession(browser, (user) => {
      if (!this.#owns(user, passkey, 'renaming')) return '404 passkey_not_found';
      passkey.name = name;
      return '200 passkey_renamed';
    });
  }

  removePasskey(browser, passkey) {
    return this.withFreshSession(browser, (user) => {
      if (!this.#owns(user, passkey, 'removing')) return '404 passkey_not_found';
      passkey.gone = true;
      this.mails.push(['passkey-removed', user.email]);
      return '200 passkey_removed';
    });
  }

  /** A passkey answers a challenge. If it is not `honest`, it names another user's handle. */
  sign(passkey, honest) {
    const counter = passkey?.device.counts ? passkey.device.counter + 1 : 0;
    this.assertions.push({ passkey, honest, counter, expiresAt: Date.now() + CEREMONY_LIFE });
    return this.assertions.at(-1);
  }

  present(browser, assertion) {
    const passkey = assertion?.passkey;
    if (!passkey) return '401 passkey_incorrect';
    const isRefused = this.#refuses('passkey', {
      [`gone by ${passkey.goneBy}`]: passkey.gone,
      "with another's handle": !assertion.honest,
      expired: assertion.expiresAt <= Date.now(),
      replayed: assertion.spent,
      'with an old counter': passkey.device.counts && assertion.counter <= passkey.counter,
    });
    if (isRefused) return '401 passkey_incorrect';
    assertion.spent = true;
    if (passkey.user.status === 'disabled') return '403 account_disabled';
    passkey.counter = assertion.counter;
    if (passkey.user.hasFactor) this.cases.push('passkey skips the second factor');
    return this.open(browser, passkey.user, ['passkey']);
  }

  /** Answers the challenge that the client must be left with, which is `held` if it is too soon for another. */
  askCode(browser, email, held) {
    const user = this.find(email);
    const isDue = this.#takeTurn(`${this.#standingOf(browser, user)} ${email}`);
    if (!isDue && held?.to === email && !held.void && held.expiresAt > Date.now()) {
      this.cases.push('challenge kept');
      return held;
    }
    const isMailed = isDue && (user ? user.status !== 'disabled' : this.registers);
    if (isMailed) this.mails.push(['email-login', email]);
    const expiresAt = Date.now() + CODE_LIFE;
    this.keys.push({ purpose: 'code', user: isMailed && user, to: email, browser, isMailed, tries: 0, expiresAt });
    return this.keys.at(-1);
  }

  /** `name` is for the account that it may make. */
  useCode(browser, key, isRight, name) {
    if (key?.purpose !== 'code') return '401 email_code_incorrect';
    const isRefused = this.#refuses('code', {
      [`void by ${key.voidBy}`]: key.void,
      'never mailed': !key.isMailed,
      wrong: key.isMailed && !isRight,
      expired: key.expiresAt <= Date.now(),
      'out of tries': key.tries >= MOST_TRIES,
    });
    if (isRefused) return (key.tries++, '401 email_code_incorrect');
    if (key.tries === MOST_TRIES - 1) this.cases.push('code right at the last try');

    const user = this.find(key.to);
    if (user?.status === 'disabled') return '403 account_disabled';
    if (!user) return this.#refusalOf(name, key.to) ?? this.#welcome(browser, key, name);
    key.void = true;
    if (this.#isOutsider(browser, user)) this.#claim(user);
    else if (!user.verified) this.cases.push('first proof by the logged-in user');
    Object.assign(user, { status: 'active', verified: true });
    this.voidKeys(user, 'activation');
    return this.afterFirstFactor(browser, user, 'email');
  }

  activate(key) {
    const outcome = super.activate(key);
    if (outcome === '200 account_activated') key.user.verified = true;
    return outcome;
  }

  resetPassword(key, password, browser) {
    const isOutsider = key?.user && this.#isOutsider(browser, key.user);
    const outcome = super.resetPassword(key, password);
    if (outcome !== '200 password_reset') return outcome;
    if (isOutsider) this.#removePasskeys(key.user);
    key.user.verified = true;
    this.#know(browser, key.user);
    return outcome;
  }

  changePassword(browser, current, password) {
    const outcome = super.changePassword(browser, current, password);
    if (outcome === '200 password_changed') this.#know(browser, this.visit(browser));
    return outcome;
  }

  /** An outsider's key for a new address proves nothing, so it removes nothing either. */
  confirmEmail(key, browser) {
    const isOutsider = key?.user && this.#isOutsider(browser, key.user);
    const outcome = super.confirmEmail(key);
    if (outcome === '200 email_changed') key.user.verified = !isOutsider;
    return outcome;
  }

  deleteAccount(browser, password) {
    const user = this.visit(browser);
    const outcome = super.deleteAccount(browser, password);
    if (outcome !== '200 account_deleted') return outcome;
    this.#removePasskeys(user);
    this.names.release(user);
    return outcome;
  }

  open(browser, user, methods) {
    this.#know(browser, user);
    return super.open(browser, user, methods);
  }

  setPassword(user, ...rest) {
    user.passwordVersion = (user.passwordVersion ?? 0) + 1;
    super.setPassword(user, ...rest);
  }

  /** A reason counts as reached only where it stands alone, since another would hide a check that is missing. */
  #refuses(what, reasons) {
    const holding = Object.keys(reasons).filter((reason) => reasons[reason]);
    if (holding.length === 1) this.cases.push(`${what} ${holding[0]}`);
    return holding.length > 0;
  }

  #refusalOf(name, email) {
    if (!name || name.refusal) return name?.refusal;
    const obstacle = this.names.obstacle(name, email);
    if (obstacle) this.cases.push(`name ${obstacle}`);
    return obstacle && '409 username_taken';
  }

  #giveName(user, name) {
    if (![undefined, user].includes(this.names.ownerOf(name))) this.cases.push('name lost by a late registration');
    this.names.give(user, name);
  }

  #owns(user, passkey, verb) {
    if (!passkey || passkey.gone) return false;
    if (passkey.user !== user) this.cases.push(`${verb} another's passkey`);
    return passkey.user === user;
  }

  #removePasskeys(user) {
    for (const passkey of this.passkeysOf(user)) passkey.gone = true;
  }

  #welcome(browser, key, name) {
    const user = { email: key.to, password: null, status: 'active', verified: true };
    this.users.push(user);
    if (name) this.#giveName(user, name);
    key.void = true;
    this.cases.push('code makes an account');
    return this.open(browser, user, ['email']);
  }

  #isOutsider = (browser, user) => !user.verified && this.visit(browser) !== user;

  /** Whoever registered the address may not be its owner, so nothing that they set up lets them in any more. */
  #claim(user) {
    this.cases.push(`code claims an account that is ${user.status}`);
    Object.assign(user, { password: null, passwordVersion: (user.passwordVersion ?? 0) + 1 });
    this.voidKeys(user);
    this.endSession(user);
    this.#removePasskeys(user);
  }

  #know(browser, user) {
    const others = (this.#known.get(browser) ?? []).filter((mark) => mark.user !== user);
    this.#known.set(browser, [{ user, version: user.passwordVersion }, ...others].slice(0, MOST_KNOWN_ACCOUNTS));
  }

  /** Strangers, known browsers and those known under an earlier password each have their own turns. */
  #standingOf(browser, user) {
    const mark = this.#known.get(browser)?.find((mark) => mark.user === user);
    if (!mark) return 'stranger';
    return mark.version === user.passwordVersion ? `known ${mark.version ?? 0}` : 'earlier';
  }

  #takeTurn(queue) {
    const within = (span) => this.#asked.filter((turn) => turn.queue === queue && Date.now() - turn.at < span);
    if (within(MINUTE).length > 0) return false;
    const isDue = within(HOUR).filter((turn) => turn.isDue).length < MOST_CODES_AN_HOUR;
    this.#asked.push({ queue, at: Date.now(), isDue });
    return isDue;
  }
}
