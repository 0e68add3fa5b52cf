import { createAuthClient } from '../../../src/tools/client';

export function mapStorage(items = new Map()) {
  return {
    items,
    getItem: async (key) => items.get(key) ?? null,
    setItem: async (key, value) => items.set(key, value),
    removeItem: async (key) => items.delete(key),
  };
}

/** A client of `site`. `seen` has each state that a subscriber is told of, once `watch` has been called. */
export function clientOf(site, options = {}) {
  const auth = createAuthClient({ url: site.url, ...options });
  const seen = [];
  async function watch() {
    auth.subscribe(({ status, user }) => seen.push(user?.email ?? status));
    await auth.refresh();
  }
  const who = () => auth.getSnapshot().user?.email ?? auth.getSnapshot().status;
  return { auth, seen, watch, who };
}

export const failureOf = (promise) =>
  promise.then(
    () => 'no failure',
    ({ code }) => code,
  );

/** Every method, by its dotted name. */
export const methodsOf = (group, prefix = '') =>
  Object.entries(group).flatMap(([name, value]) =>
    typeof value === 'function' ? [[prefix + name, value]] : methodsOf(value, `${prefix}${name}.`),
  );
