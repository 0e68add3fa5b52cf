import type { TokenStorage } from './options.js';

/** One value in a storage. It is read anew each time, since another tab may have changed it. */
export interface Slot {
  read(): Promise<string | undefined>;
  /** Removes it if there is no value. */
  write(value?: string): Promise<void>;
}

export function memoryStorage(): TokenStorage {
  const items = new Map<string, string>();
  return {
    getItem: (key) => items.get(key),
    setItem: (key, value) => items.set(key, value),
    removeItem: (key) => items.delete(key),
  };
}

export function slotIn(storage: TokenStorage, name: string): Slot {
  const key = `gatehouse.${name}`;
  return {
    read: async () => (await storage.getItem(key)) ?? undefined,
    async write(value) {
      await (value ? storage.setItem(key, value) : storage.removeItem(key));
    },
  };
}
