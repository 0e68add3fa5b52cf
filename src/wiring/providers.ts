import type { Provider, Type } from '@nestjs/common';
import { Keyring } from '../base/crypto/keyring';
import { OriginPolicy } from '../base/http/origin-policy';
import { ProxyWatch } from '../base/http/proxy-watch';
import { SitePaths } from '../base/http/site-paths';
import { UpgradeRecorder } from '../base/http/upgrade-requests';
import { AUTH_CONFIG } from '../base/options/auth.config';
import { FEATURES_ON, FEATURE_LIST } from '../base/vocabulary';
import { AuditService } from '../core/audit/audit.service';
import { AccountLimits } from '../core/blocking/account-limits';
import { AttemptStore } from '../core/blocking/attempt.store';
import { BlockGuard } from '../core/blocking/block.guard';
import { BlockService } from '../core/blocking/block.service';
import { GuessGate } from '../core/blocking/guess-gate';
import { CaptchaService } from '../core/captcha/captcha.service';
import { CleanupService } from '../core/cleanup/cleanup.service';
import { CooldownStore } from '../core/cooldowns/cooldown.store';
import { AuthEvents } from '../core/events/auth-events';
import { KeyStore } from '../core/keys/key.store';
import { LoginChallenges } from '../core/keys/login-challenges';
import { ChallengedLogin } from '../core/login/challenged-login';
import { HostLogin } from '../core/login/host-login';
import { LoginGuesses } from '../core/login/login-guesses';
import { LoginFlow } from '../core/login/login.flow';
import { MailboxProof } from '../core/login/mailbox-proof';
import { NewPassword } from '../core/login/new-password';
import { Reauthentication } from '../core/login/reauthentication';
import { Revocation } from '../core/login/revocation';
import { SessionOpener } from '../core/login/session-opener';
import { WaysIn } from '../core/login/ways-in';
import { Deliveries } from '../core/mail/deliveries';
import { KeyMail } from '../core/mail/key-mail';
import { MailCatalog } from '../core/mail/mail-catalog';
import { MailRequests } from '../core/mail/mail-requests';
import { MailCourier } from '../core/mail/mail.courier';
import { MailRenderer } from '../core/mail/mail.renderer';
import { MailService } from '../core/mail/mail.service';
import { MailTransport } from '../core/mail/mail.transport';
import { Outbox } from '../core/mail/outbox';
import { OutboxStore } from '../core/mail/outbox.store';
import { OutboxWorker } from '../core/mail/outbox.worker';
import { MessageService } from '../core/messages/message.service';
import { PasswordService } from '../core/password/password.service';
import { AskingSession } from '../core/sessions/asking-session';
import { DeviceTrust } from '../core/sessions/device-trust';
import { Handover } from '../core/sessions/handover';
import { SessionEnding } from '../core/sessions/session-ending';
import { SessionLookup } from '../core/sessions/session-lookup';
import { SessionGuard } from '../core/sessions/session.guard';
import { SessionService } from '../core/sessions/session.service';
import { SessionStore } from '../core/sessions/session.store';
import { TokenCarrier } from '../core/sessions/token-carrier';
import { SealedSamples } from '../core/site-key/sealed-samples';
import { SiteKeyCheck } from '../core/site-key/site-key-check';
import { CHOSEN_SOURCES, type ChosenField, ChosenFields } from '../core/users/chosen-fields';
import { EmailPolicy } from '../core/users/email-policy';
import { FirstLanguage } from '../core/users/first-language';
import { NewDetails } from '../core/users/new-details';
import { ProfilePolicy } from '../core/users/profile-policy';
import { UserFields } from '../core/users/user-fields';
import { UserRows } from '../core/users/user-rows';
import { UserStore } from '../core/users/user.store';
import { FEATURES } from '../features';
import { ErrorReplies } from '../web/api/error-replies';
import { HostCaches } from '../web/api/host-interceptors';
import { LoginReplies } from '../web/api/login-replies';
import { PlatformParsers } from '../web/api/platform-parsers';
import { Replies } from '../web/api/replies';
import { RouteCatalog } from '../web/api/route-catalog';
import { Throttle } from '../web/api/throttle';
import type { Feature } from '../web/feature';
import { type AccountRows, ROW_SOURCES } from '../web/pages/account-overview';
import { PageCatalog } from '../web/pages/page-catalog';
import { PAGE_PROVIDERS } from '../web/pages/pages.providers';
import { MAILS, PAGES, ROUTES, SEALED, featuresOn } from './catalogs';

const SHARED: Type[] = [
  ...[Keyring, OriginPolicy, ProxyWatch, SitePaths, UpgradeRecorder],
  ...[UserRows, ChosenFields, UserStore, EmailPolicy],
  ...[ProfilePolicy, UserFields, NewDetails, FirstLanguage, PasswordService, MessageService, AuthEvents],
  ...[KeyStore, LoginChallenges, CooldownStore, AuditService, CleanupService, SiteKeyCheck],
  ...[SessionStore, TokenCarrier, DeviceTrust, SessionLookup, SessionEnding, AskingSession],
  ...[Handover, SessionService, SessionGuard],
  ...[AttemptStore, GuessGate, AccountLimits, CaptchaService, BlockService, BlockGuard],
  ...[MailRenderer, MailTransport, MailCourier, OutboxStore, Deliveries, OutboxWorker, Outbox, MailService],
  ...[KeyMail, MailRequests],
  ...[SessionOpener, LoginFlow, ChallengedLogin, Reauthentication, Revocation, NewPassword],
  ...[LoginGuesses, WaysIn, MailboxProof, HostLogin],
  ...[Throttle, Replies, LoginReplies, ErrorReplies, PlatformParsers, HostCaches],
  ...PAGE_PROVIDERS,
];

const rowSources = FEATURES.flatMap(({ accountRows }) => accountRows ?? []);

const choosing = FEATURES.flatMap((feature) => (feature.chosenField ? { feature, ...feature.chosenField } : []));

/** From the ground up. All are shared with the host's modules, where Nest builds the guards that need them. */
export const PROVIDERS: Provider[] = [
  { provide: FEATURE_LIST, useValue: FEATURES },
  { provide: FEATURES_ON, inject: [AUTH_CONFIG], useFactory: featuresOn },
  { provide: MailCatalog, useValue: MAILS },
  { provide: SealedSamples, useValue: SEALED },
  { provide: RouteCatalog, useValue: ROUTES },
  { provide: PageCatalog, useValue: PAGES },
  ...SHARED,
  ...FEATURES.flatMap(({ providers = [] }) => providers),
  ...rowSources,
  { provide: ROW_SOURCES, inject: rowSources, useFactory: (...sources: AccountRows[]) => sources },
  {
    provide: CHOSEN_SOURCES,
    inject: [FEATURES_ON, ...choosing.map(({ provider }) => provider)],
    useFactory: (on: Feature[], ...fields: ChosenField[]) =>
      choosing.flatMap(({ feature }, index) => (on.includes(feature) ? fields[index] : [])),
  },
];
