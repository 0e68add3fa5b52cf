import type { Type } from '@nestjs/common';
import { Keyring } from '../base/crypto/keyring';
import { OriginPolicy } from '../base/http/origin-policy';
import { ProxyWatch } from '../base/http/proxy-watch';
import { SitePaths } from '../base/http/site-paths';
import { UpgradeRecorder } from '../base/http/upgrade-requests';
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
import { LoginService } from '../core/login/login.service';
import { NewPassword } from '../core/login/new-password';
import { Reauthentication } from '../core/login/reauthentication';
import { Deliveries } from '../core/mail/deliveries';
import { KeyMail } from '../core/mail/key-mail';
import { MailCourier } from '../core/mail/mail.courier';
import { MailRenderer } from '../core/mail/mail.renderer';
import { MailService } from '../core/mail/mail.service';
import { MailTransport } from '../core/mail/mail.transport';
import { Outbox } from '../core/mail/outbox';
import { OutboxStore } from '../core/mail/outbox.store';
import { OutboxWorker } from '../core/mail/outbox.worker';
import { MessageService } from '../core/messages/message.service';
import { PasswordService } from '../core/password/password.service';
import { DeviceTrust } from '../core/sessions/device-trust';
import { SessionGuard } from '../core/sessions/session.guard';
import { SessionService } from '../core/sessions/session.service';
import { SessionStore } from '../core/sessions/session.store';
import { TokenCarrier } from '../core/sessions/token-carrier';
import { SiteKeyCheck } from '../core/site-key/site-key-check';
import { EmailPolicy } from '../core/users/email-policy';
import { ProfilePolicy } from '../core/users/profile-policy';
import { UserStore } from '../core/users/user.store';
import { SessionController } from '../features/devices/session.controller';
import { EmailChangeFlow } from '../features/email-change/email-change.flow';
import { AccountService } from '../features/management/account.service';
import { ManagementFlow } from '../features/management/management.flow';
import { LoginController } from '../features/password-login/login.controller';
import { PasswordController } from '../features/password-login/password.controller';
import { PasswordFlow } from '../features/password-login/password.flow';
import { AccountController } from '../features/profile/account.controller';
import { RegistrationController } from '../features/registration/registration.controller';
import { RegistrationFlow } from '../features/registration/registration.flow';
import { FactorStore } from '../features/two-factor/factor.store';
import { TwoFactorController } from '../features/two-factor/two-factor.controller';
import { TwoFactorService } from '../features/two-factor/two-factor.service';
import { ErrorReplies } from '../web/api/error-replies';
import { HostCaches } from '../web/api/host-interceptors';
import { LoginHandover } from '../web/api/login-handover';
import { PlatformParsers } from '../web/api/platform-parsers';
import { Replies } from '../web/api/replies';
import { Throttle } from '../web/api/throttle';

/** From the ground up. All are shared with the host's modules, where Nest builds the guards that need them. */
export const PROVIDERS: Type[] = [
  ...[Keyring, OriginPolicy, ProxyWatch, SitePaths, UpgradeRecorder],
  ...[UserStore, EmailPolicy, ProfilePolicy, PasswordService, MessageService, AuthEvents],
  ...[SessionStore, TokenCarrier, SessionService, SessionGuard, KeyStore, CooldownStore, AuditService, CleanupService],
  ...[AttemptStore, GuessGate, AccountLimits, CaptchaService, BlockService, BlockGuard],
  ...[MailRenderer, MailTransport, MailCourier, OutboxStore, Deliveries, OutboxWorker, Outbox, MailService],
  ...[Throttle, Replies, ErrorReplies, PlatformParsers, HostCaches],
  ...[DeviceTrust, Reauthentication, LoginService, LoginHandover, FactorStore, TwoFactorService],
  ...[KeyMail, NewPassword, RegistrationFlow, PasswordFlow, EmailChangeFlow, ManagementFlow, AccountService],
  SiteKeyCheck,
];

export const API_CONTROLLERS: Type<object>[] = [
  RegistrationController,
  LoginController,
  SessionController,
  PasswordController,
  AccountController,
  TwoFactorController,
];
