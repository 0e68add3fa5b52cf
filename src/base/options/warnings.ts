import { isIP } from 'node:net';
import type { AuthConfig } from './auth.config';
import { isLoopback } from './parse-url';

const LONGEST_COOKIE_MS = 400 * 24 * 60 * 60 * 1000;

/** An address has no parent domain, and nobody may set a cookie for a whole top-level domain. */
const maySetFor = (host: string, domain: string) =>
  host === domain || (host.endsWith(`.${domain}`) && domain.includes('.') && !isIP(host));

function* cookieWarnings({ cookie, session, site }: AuthConfig): Generator<string> {
  const { hostname, protocol } = site.url;
  if (cookie.domain && !maySetFor(hostname, cookie.domain.toLowerCase().replace(/^\./, ''))) {
    yield `cookie.domain: browsers refuse a cookie for ${cookie.domain} from ${hostname} (site.url), so no login lasts.`;
  }
  if (cookie.secure && protocol === 'http:' && !isLoopback(hostname)) {
    yield 'cookie.secure: browsers refuse a Secure cookie from an http site.url, so no login lasts.';
  }
  for (const name of ['lifetime', 'rememberLifetime'] as const) {
    if (session[name].milliseconds > LONGEST_COOKIE_MS) {
      yield `session.${name}: browsers keep a cookie for 400 days at most, so a login there may end sooner.`;
    }
  }
}

function* productionWarnings({ site, mail }: AuthConfig): Generator<string> {
  if (site.url.protocol === 'http:') {
    yield 'site.url: it is http in production, so passwords, cookies and mailed keys travel in the clear. Use https.';
  }
  if (mail.transport === 'console') {
    yield "mail.transport: it is 'console' in production, so nobody gets mail, and keys are printed. Give an SMTP URL.";
  }
}

/** What is allowed, but is seldom what the host meant. */
export function optionWarnings(config: AuthConfig, env: Partial<Record<string, string>> = process.env): string[] {
  return [...cookieWarnings(config), ...(env.NODE_ENV === 'production' ? productionWarnings(config) : [])];
}
