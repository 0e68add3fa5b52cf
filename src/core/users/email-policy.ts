import { Inject, Injectable } from '@nestjs/common';
import { isEmail } from 'class-validator';
import { fieldError } from '../../base/errors/auth.error';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { loadLazily } from '../../base/package/package-files';
import { type EmailAddress, LONGEST_EMAIL, parseEmail } from './email-address';

let disposable: ReadonlySet<string> | undefined;

function disposableDomains(): ReadonlySet<string> {
  return (disposable ??= (
    loadLazily('disposable-email-domains-js') as typeof import('disposable-email-domains-js')
  ).disposableEmailBlocklistSet());
}

/** Whether the domain, or any domain above it, is in the set. */
function isUnder(domain: string, domains: ReadonlySet<string>): boolean {
  const labels = domain.split('.').filter(Boolean);
  return labels.some((_, index) => domains.has(labels.slice(index).join('.')));
}

/** Decides which addresses an account may take. It is never asked about one that an account already has. */
@Injectable()
export class EmailPolicy {
  private readonly options: AuthConfig['email'];
  private readonly banned: ReadonlySet<string>;
  private readonly allowed: ReadonlySet<string>;

  constructor(@Inject(AUTH_CONFIG) { email }: AuthConfig) {
    this.options = email;
    this.banned = new Set(email.bannedDomains);
    this.allowed = new Set(email.allowedDomains);
  }

  /** Answers the canonical form of an address that a user may choose. */
  async check(value: unknown): Promise<string> {
    const { canonical } = this.parse(value);
    if (this.isBanned(canonical)) throw fieldError('email', 'email_banned');
    const verdict: unknown = this.options.validator ? await this.options.validator(canonical) : true;
    if (verdict !== true) throw fieldError('email', 'email_invalid');
    return canonical;
  }

  /** Checks the form alone, for addresses that the operator sets. */
  parse(value: unknown): EmailAddress {
    const { minLength, maxLength, checkSyntax } = this.options;
    const address = parseEmail(value);
    const length =
      address?.canonical.length ?? (typeof value === 'string' && value.length > LONGEST_EMAIL ? Infinity : 0);
    if (length > maxLength) throw fieldError('email', 'email_long', { max: maxLength });
    if (!address || (checkSyntax && !isEmail(`${address.local}@${address.asciiDomain}`))) {
      throw fieldError('email', 'email_invalid');
    }
    if (length < minLength) throw fieldError('email', 'email_short', { min: minLength });
    return address;
  }

  isBanned(value: unknown): boolean {
    const domain = parseEmail(value)?.asciiDomain;
    if (domain === undefined) return false;
    if (isUnder(domain, this.banned)) return true;
    if (this.allowed.size > 0) return !isUnder(domain, this.allowed);
    return this.options.banDisposable && isUnder(domain, disposableDomains());
  }
}
