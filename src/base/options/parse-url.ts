/** Not by `URL.canParse`: once optimised, Node 20's misreads Latin-1 text, and passes what `new URL` throws for. */
export function parseUrl(text: string, base?: string): URL | undefined {
  try {
    return new URL(text, base);
  } catch {
    return undefined;
  }
}

/** Plain http to these never leaves the machine, and browsers take a Secure cookie from them. */
export const isLoopback = (host: string): boolean => /^(127(\.\d+){3}|\[::1\]|(.+\.)?localhost)$/.test(host);
