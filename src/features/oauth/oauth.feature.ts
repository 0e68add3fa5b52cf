import { GatehouseGuestMail1797724800001 } from '../../core/mail/1797724800001-guest-mail';
import { HAS_PASSWORD } from '../../core/users/user-rows';
import type { Feature } from '../../web/feature';
import { registration } from '../registration/registration.feature';
import { GatehouseIdentities1797724800005 } from './1797724800005-identities';
import { AddressProof, CODE_MAIL } from './address-proof';
import { Arrivals } from './arrivals';
import { providerButtons } from './browser/buttons';
import { Departures } from './browser/departures';
import { Homecomings } from './browser/homecomings';
import { IdentityPages } from './browser/identity.pages';
import { IdentityRow } from './browser/identity.row';
import { OAuthRedirectController } from './browser/redirect.controller';
import { OAuthSignUpPages } from './browser/sign-up.pages';
import { IdentityChanges } from './identity-changes';
import { IdentityFactor } from './identity-factor';
import { IdentityController } from './identity.controller';
import { IDENTITY_WAY, IdentityStore } from './identity.store';
import { IMPORTED_IDENTITIES } from './imported-identities';
import { Links } from './links';
import { Newcomers, isRegistrationOpen } from './newcomers';
import { OAuthController } from './oauth.controller';
import { ERRORS, REPLIES } from './oauth.names';
import { OPTIONS } from './oauth.options';
import { OAuthService } from './oauth.service';
import { Providers } from './providers/providers';
import { Returns } from './returns';
import { SignUps } from './sign-ups';
import { TicketStore } from './ticket.store';
import { TokenHook } from './token-hook';
import { Trips } from './trips';

export const oauth: Feature = {
  needs: [registration],
  options: OPTIONS,
  isOn: (config) => config.oauth !== false,
  errors: ERRORS,
  replies: REPLIES,
  wrongGuesses: ['email_code_incorrect'],
  mails: [CODE_MAIL, { kind: 'identity-linked', closing: false }, { kind: 'identity-unlinked' }],
  tables: ['identities', 'oauthTickets'],
  migrations: [GatehouseGuestMail1797724800001, GatehouseIdentities1797724800005],
  expiring: ['oauthTickets'],
  imported: IMPORTED_IDENTITIES,
  providers: [
    ...[Providers, Trips, TicketStore, IdentityStore, IdentityChanges, IdentityFactor, TokenHook],
    ...[Newcomers, AddressProof, SignUps, Arrivals, Links, Returns, OAuthService, Departures, Homecomings],
  ],
  controllers: [OAuthController, IdentityController, OAuthRedirectController],
  neededByPages: [OAuthRedirectController],
  pageControllers: [OAuthSignUpPages, IdentityPages],
  accountRows: IdentityRow,
  loginButtons: providerButtons,
  registerButtons: (visit) => isRegistrationOpen(visit.config) && providerButtons(visit),
  userExtras: [HAS_PASSWORD],
  wayIn: IDENTITY_WAY,
};
