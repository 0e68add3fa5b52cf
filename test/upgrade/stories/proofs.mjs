import { deepEqual, equal } from 'node:assert/strict';
import { loggedIn, newUser } from '../people.mjs';

/** Version 0.1.0 kept neither what proved a session nor whether a mailbox was proved, and had no external ids. */
export async function unknownProofs(maker) {
  const user = await newUser(maker);
  const browser = await loggedIn(maker, user);

  return async (taker) => {
    const [session] = await taker.sessions('list', user.id);
    deepEqual([session.methods, await taker.sessions('isFresh', session)], [[], false]);
    const { emailVerified, externalId } = await taker.accounts('findById', user.id);
    deepEqual([emailVerified, externalId], [null, null]);

    const proof = await taker.accounts('completeLogin', user.id, { method: 'link', provedEmail: user.email });
    equal(proof.user.emailVerified, true);
    await browser.is(taker, user);
    await browser.logsIn(taker, user);
  };
}
