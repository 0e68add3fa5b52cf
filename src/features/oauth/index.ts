import './oauth.names';

export type { OAuthEmailSent } from './address-proof';
export type { OAuthExchangeInput, OAuthPending } from './arrivals';
export { OAuthRedirectController } from './browser/redirect.controller';
export { IdentityController } from './identity.controller';
export type { Identity } from './identity.store';
export { OAuthController } from './oauth.controller';
export type { OAuthOptions, OAuthProviderOptions, OAuthTokens } from './oauth.options';
export { OAuthService, type OAuthStartOptions } from './oauth.service';
export type { OAuthProvider } from './providers/providers';
export type { OAuthResult } from './returns';
export type { OAuthRegisterInput } from './sign-ups';
export type { OAuthStart } from './trips';
