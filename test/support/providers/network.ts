import { onTestFinished, vi } from 'vitest';

const LOOPBACK = ['127.0.0.1', 'localhost', '[::1]'];
const realFetch = globalThis.fetch;
const diverted = new Map();

async function loopbackFetch(input, init?, hops = 0) {
  const request = new Request(input, init);
  const { origin, host, hostname, pathname, search } = new URL(request.url);
  const headers = new Headers(request.headers);
  if (diverted.has(origin)) headers.set('x-forwarded-host', host);
  else if (!LOOPBACK.includes(hostname)) throw new TypeError(`Tests may not reach ${origin}`);

  const { method, redirect } = request;
  const body = request.body && (await request.arrayBuffer());
  // A Request's copy of a signal stops following the original once the Request is collected.
  const signal = init?.signal ?? input.signal;
  const response = await realFetch((diverted.get(origin) ?? origin) + pathname + search, {
    method,
    headers,
    body,
    signal,
    // Followed below, so that a redirect cannot lead off this machine.
    redirect: redirect === 'follow' ? 'manual' : redirect,
  });
  if (redirect !== 'follow' || ![301, 302, 303, 307, 308].includes(response.status)) return response;

  await response.body?.cancel();
  if (hops === 20) throw new TypeError('Too many redirects');
  const next = new URL(response.headers.get('location'), request.url);
  if (next.origin !== origin) for (const name of ['authorization', 'cookie']) request.headers.delete(name);
  const again = response.status >= 307 && { method, body };
  return loopbackFetch(next, { headers: request.headers, signal, ...again }, hops + 1);
}

/** Until the test ends, `fetch` sends requests for `origins` to `target`, and refuses all other outside hosts. */
export function divert(origins, target) {
  for (const origin of origins) if (origin !== target) diverted.set(origin, target);
  const spy = vi.spyOn(globalThis, 'fetch').mockImplementation(loopbackFetch);
  onTestFinished(() => {
    diverted.clear();
    spy.mockRestore();
  });
}
