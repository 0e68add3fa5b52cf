import type { Checked } from '../../base/options/rules';
import type { OfUser } from '../../core/events/auth-event';
import type { OAuthOptions, OPTIONS } from './oauth.options';

export const ERRORS = {
  oauth_expired: 400,
  oauth_details_required: 400,
  oauth_cancelled: 401,
  oauth_failed: 401,
  email_code_incorrect: 401,
  oauth_other_user: 403,
  oauth_not_linked: 403,
  oauth_provider_not_found: 404,
  identity_not_found: 404,
  oauth_email_taken: 409,
  identity_taken: 409,
  identity_limit: 409,
  oauth_unavailable: 503,
} as const;

export const REPLIES = ['oauth_email_sent', 'identity_linked', 'identity_unlinked'] as const;

type OfIdentity = OfUser & { identityId: number; provider: string };

export interface OAuthNames {
  options: { oauth?: OAuthOptions | false };
  config: Checked<typeof OPTIONS>;
  errors: typeof ERRORS;
  reply: (typeof REPLIES)[number];
  events: { 'identity.linked': OfIdentity; 'identity.unlinked': OfIdentity };
  route: 'oauth' | 'oauth/callback' | 'oauth/exchange' | 'oauth/register' | 'oauth/link' | 'identities';
  page: 'oauth/register';
  mail: 'oauth-code' | 'identity-linked' | 'identity-unlinked';
  table: 'identities' | 'oauthTickets';
}

declare module '../../base/vocabulary' {
  interface Vocabulary {
    oauth: OAuthNames;
  }
}
