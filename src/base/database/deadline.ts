export const DEADLINE_MS = 5000;

/** Fails when `work` takes too long. The work goes on, so `abandon` must keep it from having any effect. */
export function withDeadline<T>(work: () => Promise<T>, abandon: (error: Error) => unknown): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      const error = new Error(`no answer within ${DEADLINE_MS} ms`);
      abandon(error);
      reject(error);
    }, DEADLINE_MS);
    work()
      .finally(() => clearTimeout(timer))
      .then(resolve, reject);
  });
}
