import type { AuthConfig } from '../../base/options/auth.config';
import type { MailKind } from '../../base/options/mail.options';
import type { PageName } from '../../base/options/pages.options';
import type { KeyKind } from '../keys/key.store';
import type { MailedKeyPurpose } from '../keys/one-time-key.entity';

/** A kind of mail. Its words are the messages `mail_<kind>_subject`, `_body` and, with a key, `_action`. */
export interface MailSpec {
  kind: MailKind;
  /** The part of `mail.suppress` that stops it. */
  suppressedWith?: 'activation' | 'reset';
  /** Its last words. Default: `mail_ignore` if it has a link, and otherwise `mail_not_you`. */
  closing?: 'mail_ignore' | false;
  /** For mail that carries a code, or a guest's key: its link if it has one, as a URL or a path. `pathOf` says where a built-in page is. */
  linkWith?(
    mail: { code: string; params: Record<string, string> },
    config: AuthConfig,
    pathOf: (page: PageName) => string,
  ): string | undefined;
  carries?: {
    key: KeyKind<MailedKeyPurpose>;
    lifetime: Exclude<keyof AuthConfig['keys'], 'resendAfter'>;
    /** The page that takes the key, and the option that names another in its place. */
    page: PageName;
    pageOption: Extract<keyof AuthConfig['site'], `${string}Page`>;
  };
}

export type KeyedMail = MailSpec & Required<Pick<MailSpec, 'carries'>>;

export interface AddsMail {
  mails?: readonly MailSpec[];
}

const SHARED: MailSpec[] = [
  { kind: 'already-registered', suppressedWith: 'activation', closing: 'mail_ignore' },
  { kind: 'password-changed' },
  { kind: 'new-device' },
];

/** Every kind of mail. */
export class MailCatalog {
  readonly kinds: readonly MailKind[];
  private readonly specs: ReadonlyMap<MailKind, MailSpec>;

  constructor(features: readonly AddsMail[]) {
    const all = [...SHARED, ...features.flatMap(({ mails = [] }) => mails)];
    this.specs = new Map(all.map((spec) => [spec.kind, spec]));
    this.kinds = [...this.specs.keys()];
  }

  /** The outbox may hold a kind that only a later release knows. */
  of(kind: MailKind): MailSpec {
    return this.specs.get(kind) ?? { kind };
  }
}
