import type { AuthConfig } from '../../base/options/auth.config';
import type { PageSources } from '../../base/options/pages.options';
import { parseUrl } from '../../base/options/parse-url';

function originOf(address = ''): string[] {
  const url = parseUrl(address);
  return url ? [url.origin] : [];
}

function contentSecurityPolicy({ logo, stylesheet, sources }: AuthConfig['pages'], widget: PageSources): string {
  const styles = originOf(stylesheet);
  const allowed: Record<keyof PageSources, string[]> = {
    script: ["'self'"],
    style: ["'self'", ...styles],
    // The QR code is a data: URL.
    img: ["'self'", 'data:', ...originOf(logo), ...styles],
    font: ["'self'", ...styles],
    connect: ["'self'"],
    frame: [],
    form: ["'self'"],
  };
  const directives = (Object.keys(allowed) as (keyof PageSources)[]).flatMap((kind) => {
    const all = new Set([...allowed[kind], ...sources[kind], ...(widget[kind] ?? [])]);
    return all.size > 0 ? [[kind === 'form' ? 'form-action' : `${kind}-src`, ...all].join(' ')] : [];
  });
  return ["default-src 'none'", ...directives, "base-uri 'none'", "frame-ancestors 'none'"].join('; ');
}

/** `widget` has the origins of a captcha, on a page that shows one. */
export function securityHeaders({ pages }: AuthConfig, widget: PageSources = {}): Record<string, string> {
  return {
    'Cache-Control': 'no-store',
    'Content-Security-Policy': contentSecurityPolicy(pages, widget),
    // No request learns a page's address, which may hold a key. With no-referrer, forms would send `Origin: null`.
    'Referrer-Policy': 'strict-origin',
    'X-Content-Type-Options': 'nosniff',
    'X-Frame-Options': 'DENY',
  };
}
