import { setTimeout as pause } from 'node:timers/promises';

const LEAST_MS = 50;

/** Makes work that depends on whether an account exists take the same time either way, by waiting out the rest. */
export async function timeboxed<T>(work: () => Promise<T>): Promise<T> {
  const box = pause(LEAST_MS);
  try {
    return await work();
  } finally {
    await box;
  }
}
