/** Stops waiting for `work` at the signal or after `withinMs`. A host's function or mailer may never answer. */
export function bounded<T>(work: Promise<T>, withinMs: number, signal?: AbortSignal): Promise<T> {
  let release: () => void;
  const cutOff = new Promise<never>((_, reject) => {
    const stop = () => reject(signal?.reason as Error);
    const timer = setTimeout(() => reject(new Error('there was no answer in time')), withinMs);
    if (signal?.aborted) stop();
    signal?.addEventListener('abort', stop);
    release = () => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', stop);
    };
  });
  return Promise.race([cutOff, work]).finally(() => release());
}
