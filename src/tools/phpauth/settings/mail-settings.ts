import { parseUrl } from '../../../base/options/parse-url';
import { flag, integer } from '../../../base/options/rules';
import { formatPhpDate } from './php-date';
import type { Settings } from './settings';
import type { Underlay } from './underlay';

const PAGES = [
  ['site.activationPage', 'site_activation_page', 'activate'],
  ['site.resetPage', 'site_password_reset_page', 'reset'],
] as const;

// PHPMailer lets the host carry the security and the port: ssl://mail.example:465.
const SMTP_HOST = /^(?:(ssl|tls):\/\/)?(?:([\w.-]+)|\[([\da-f:.]+)\])(?::(\d+))?$/i;

export function layMailSettings(underlay: Underlay): void {
  const { settings } = underlay;
  layPages(underlay);
  if (!underlay.isExplicit('mail.send')) {
    underlay.fill('mail.transport', 'smtp', (name) => (settings.flag(name) ? smtpTransport(settings) : 'sendmail'));
  }
  for (const kind of typeof underlay.get('mail.suppress') === 'boolean' ? [] : (['activation', 'reset'] as const)) {
    underlay.fill(`mail.suppress.${kind}`, `emailmessage_suppress_${kind}`, (name) => settings.flag(name), flag);
  }
  underlay.fill('mail.formatTime', 'custom_datetime_format', (name) => {
    const format = settings.text(name) ?? '';
    return (time: Date, _language: string, timezone: string) => formatPhpDate(format, time, timezone);
  });
  if (!/^utf-?8$/i.test(settings.text('mail_charset') ?? '')) {
    settings.caution('mail_charset', 'has no effect. Mail is always UTF-8, which can hold every language');
  }
}

function layPages(underlay: Underlay): void {
  const { settings } = underlay;
  const siteUrl = underlay.get('site.url');
  if (typeof siteUrl !== 'string' || !parseUrl(siteUrl)) return;
  for (const [option, name, usualPage] of PAGES) {
    const appendCode = `${name}_append_code` as const;
    underlay.fill(option, name, () => {
      const page = settings.text(name) ?? (settings.has(appendCode) ? usualPage : undefined);
      if (page === undefined) return undefined;
      const base = new URL(siteUrl).href.replace(/\/$/, '');
      const url = /^https?:\/\//i.test(page) ? page : `${base}/${page.replace(/^\//, '')}`;
      if (settings.flag(appendCode)) return `${url.replace(/\/$/, '')}/{key}`;
      if (url.includes('{key}')) return url;
      underlay.fill('mail.showKey', appendCode, () => true);
      if (underlay.get('mail.showKey') === false) {
        settings.refuse(appendCode, `leaves the key out of the link, so it needs mail.showKey, or give ${option}`);
      }
      return url;
    });
  }
}

function smtpTransport(settings: Settings): object {
  const [first = '', ...spares] = (settings.text('smtp_host') ?? '').split(';').map((host) => host.trim());
  const [, scheme, name, address, ownPort] = SMTP_HOST.exec(first) ?? [];
  const host = name ?? address;
  if (!host) settings.refuse('smtp_host', 'must be a host name or an address, since smtp is on');
  if (spares.some(Boolean)) settings.caution('smtp_host', 'only the first server is used');

  const security = (scheme ?? settings.textOrOff('smtp_security') ?? '').toLowerCase();
  if (!['', 'tls', 'ssl'].includes(security)) settings.refuse('smtp_security', "must be 'tls', 'ssl' or empty");

  const port = ownPort ? Number(ownPort) : (settings.number('smtp_port') ?? (security === 'ssl' ? 465 : 25));
  settings.check(ownPort ? 'smtp_host' : 'smtp_port', port, integer(1, 65_535));

  const auth = settings.flag('smtp_auth') && {
    user: settings.required('smtp_username', 'smtp_auth')?.trim(),
    pass: settings.required('smtp_password', 'smtp_auth'),
  };
  return { host, port, secure: security === 'ssl', requireTLS: security === 'tls', ...(auth && { auth }) };
}
