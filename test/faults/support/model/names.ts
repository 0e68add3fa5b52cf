import { DAY } from '../../../support/app';

/**
 * Who has which user name. A name is `{ key, typed }`, where all spellings share the key. A registration holds its name
 * for a day whether or not it made an account, so that the name does not show which it did.
 */
export class Names {
  #entries = new Map();

  ownerOf = (name) => this.#entries.get(name.key)?.user;

  shownFor = (user) => this.#entryOf(user)?.[1].shown ?? null;

  /** Why the name is refused to the account at `email`, if it is. */
  obstacle(name, email) {
    const entry = this.#entries.get(name.key);
    if (!entry || (entry.user?.email ?? entry.heldFor) === email) return undefined;
    if (entry.user && entry.user.status !== 'pending') return 'owned';
    return entry.until > Date.now() ? 'held' : undefined;
  }

  give(user, name) {
    this.release(user);
    const shown = name.typed.normalize('NFKC');
    this.#entries.set(name.key, { user, shown, heldFor: user.email, until: Date.now() + DAY });
  }

  /** For registering an address that has an account. Its own name is not lost by that, however late it comes. */
  hold(name, email) {
    const entry = this.#entries.get(name.key);
    const own = entry?.user?.email === email && entry;
    this.#entries.set(name.key, { ...own, heldFor: email, until: Date.now() + DAY });
  }

  /** A rival has registered the pending account. The name stays held for whoever reads its mail. */
  dropUnless(user, rivals) {
    const [key, entry] = this.#entryOf(user) ?? [];
    if (entry && key !== rivals?.key) entry.user = undefined;
  }

  release(user) {
    this.#entries.delete(this.#entryOf(user)?.[0]);
  }

  #entryOf = (user) => [...this.#entries].find(([, entry]) => entry.user === user);
}
