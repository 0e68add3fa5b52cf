import type { Type } from '@nestjs/common';
import { AccountController } from './accounts/account.controller';
import { AccountService } from './accounts/account.service';
import { EmailChangeFlow } from './accounts/email-change.flow';
import { KeyMail } from './accounts/key-mail';
import { ManagementFlow } from './accounts/management.flow';
import { NewPassword } from './accounts/new-password';
import { PasswordController } from './accounts/password.controller';
import { PasswordFlow } from './accounts/password.flow';
import { RegistrationController } from './accounts/registration.controller';
import { RegistrationFlow } from './accounts/registration.flow';
import { SiteKeyCheck } from './accounts/site-key-check';
import { ErrorReplies } from './api/error-replies';
import { HostCaches } from './api/host-interceptors';
import { PlatformParsers } from './api/platform-parsers';
import { Replies } from './api/replies';
import { Throttle } from './api/throttle';
import { AuditService } from './audit/audit.service';
import { AccountLimits } from './blocking/account-limits';
import { AttemptStore } from './blocking/attempt.store';
import { BlockGuard } from './blocking/block.guard';
import { BlockService } from './blocking/block.service';
import { GuessGate } from './blocking/guess-gate';
import { CaptchaService } from './captcha/captcha.service';
import { CleanupService } from './cleanup/cleanup.service';
import { CooldownStore } from './cooldowns/cooldown.store';
import { Keyring } from './crypto/keyring';
import { AuthEvents } from './events/auth-events';
import { OriginPolicy } from './http/origin-policy';
import { ProxyWatch } from './http/proxy-watch';
import { SitePaths } from './http/site-paths';
import { UpgradeRecorder } from './http/upgrade-requests';
import { KeyStore } from './keys/key.store';
import { DeviceTrust } from './login/device-trust';
import { LoginHandover } from './login/login-handover';
import { LoginController } from './login/login.controller';
import { LoginService } from './login/login.service';
import { Reauthentication } from './login/reauthentication';
import { SessionController } from './login/session.controller';
import { Deliveries } from './mail/deliveries';
import { MailCourier } from './mail/mail.courier';
import { MailRenderer } from './mail/mail.renderer';
import { MailService } from './mail/mail.service';
import { MailTransport } from './mail/mail.transport';
import { Outbox } from './mail/outbox';
import { OutboxStore } from './mail/outbox.store';
import { OutboxWorker } from './mail/outbox.worker';
import { MessageService } from './messages/message.service';
import { PasswordService } from './password/password.service';
import { SessionGuard } from './sessions/session.guard';
import { SessionService } from './sessions/session.service';
import { SessionStore } from './sessions/session.store';
import { TokenCarrier } from './sessions/token-carrier';
import { FactorStore } from './two-factor/factor.store';
import { TwoFactorController } from './two-factor/two-factor.controller';
import { TwoFactorService } from './two-factor/two-factor.service';
import { EmailPolicy } from './users/email-policy';
import { ProfilePolicy } from './users/profile-policy';
import { UserStore } from './users/user.store';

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
