import { expect } from 'vitest';
import { OneTimeKey } from '../../../../src';

/** The name that a step has chosen. Rounds share a database, so each has its own. */
function nameIn({ choice, shouted }, round) {
  if (!choice?.stem) return choice;
  const key = `${choice.stem}${round}`;
  return { key, typed: shouted ? key.toUpperCase().normalize('NFD') : key };
}

/**
 * Takes the app and the model through a sequence, and compares them after each step; `compare` may do more of that.
 * Answers what occurred: each action with its outcome, and the model's cases.
 */
export async function play({ site, model, actions, compare }, round, sequence) {
  const browsers = [site.browser(), site.browser()];
  const emails = [0, 1, 2, 3].map((index) => `user${index}.round${round}@example.org`);
  let mailsSeen = (await site.mails()).length;
  const countKeys = () => site.dataSource.manager.count(OneTimeKey);
  const keysBefore = await countKeys();
  const occurred = [];

  for (const [index, step] of sequence.entries()) {
    const { action, right, shouted, keyAge } = step;
    const [email, browser] = [emails[step.address], browsers[step.browser]];
    const passwordOf = (user) => (right && user?.password) || step.password;
    const [doing, expected] = actions[action]({
      ...step,
      ...{ model, email, browser, passwordOf },
      post: browser.post,
      typed: shouted ? ` ${email.toUpperCase()} ` : email,
      name: nameIn(step, round),
      label: `Key ${index}`,
      own: passwordOf(model.sessions.get(browser)?.user),
      // The newest key of the right purpose, or an earlier one of any.
      pick: (purpose) =>
        keyAge === 'newest' ? model.keys.findLast((key) => key.purpose === purpose) : model.keys.at(-1 - keyAge),
      operate: async (method) =>
        site.accounts[method]((await site.accounts.findByEmail(email))?.id).then(
          ({ status }) => ({ outcome: status }),
          ({ code }) => ({ outcome: code }),
        ),
    });
    const { outcome, body } = await doing;
    expect(outcome, action).toBe(expected);
    occurred.push(`${action} ${outcome?.split(' ').at(-1)}`);
    for (const key of model.keys) if (key.void) key.voidBy ??= action;
    for (const passkey of model.passkeys ?? []) if (passkey.gone) passkey.goneBy ??= action;

    const mails = (await site.mails()).slice(mailsSeen);
    mailsSeen += mails.length;
    expect(
      mails.map(({ kind, to }) => [kind, to]),
      `mail after ${action}`,
    ).toEqual(model.mails.splice(0));
    const issued = body?.challenge ?? mails[0]?.key;
    if (issued) Object.assign(model.keys.at(-1), { text: issued, code: mails[0]?.code });
    // A key that should be void may never be picked again, so they are counted too.
    const live = model.keys.filter((key) => key.user && !key.void);
    expect((await countKeys()) - keysBefore, `keys after ${action}`).toBe(live.length);

    if (outcome === '200 logged_in') {
      const { methods } = site.events.findLast(({ name }) => name === 'login.succeeded');
      expect(methods, `methods of ${action}`).toEqual(model.sessions.get(browser).methods);
    }
    for (const each of browsers.filter(({ cookies }) => cookies.size > 0)) {
      expect((await each.get('me')).body.user?.email, `session after ${action}`).toBe(model.visit(each)?.email);
    }
    await compare?.(action);
  }
  for (const email of emails) expect((await site.accounts.findByEmail(email))?.status).toBe(model.find(email)?.status);
  return [...occurred, ...model.cases];
}
