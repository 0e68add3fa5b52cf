export { AuthModule, type AuthAsyncOptions } from './auth.module';

export { BlockGuard } from './core/blocking/block.guard';
export { CurrentClient, type AuthClient } from './base/http/auth-client';
export { CurrentSession, CurrentUser, OptionalSession, Public } from './core/sessions/session.decorators';
export { SessionGuard } from './core/sessions/session.guard';

export { AccountService } from './features/management/account.service';
export { AuditService, type AuditQuery } from './core/audit/audit.service';
export { BlockService, type BlockState } from './core/blocking/block.service';
export { CleanupService, type CleanupCounts } from './core/cleanup/cleanup.service';
export { AuthEvents } from './core/events/auth-events';
export { MailService } from './core/mail/mail.service';
export { MessageService } from './core/messages/message.service';
export { PasswordService } from './core/password/password.service';
export { SessionService, type ActiveSession } from './core/sessions/session.service';
export { TwoFactorService, type BothFactors, type TwoFactorStatus } from './features/two-factor/two-factor.service';

export { html, type Html } from './base/html/html';
export { LoginRedirectFilter } from './web/pages/login-redirect';

export { AuthError, type AuthErrorBody, type FieldError } from './base/errors/auth.error';
export {
  ERROR_STATUS,
  SUCCESS_CODES,
  type AuthCode,
  type AuthErrorCode,
  type AuthSuccessCode,
} from './base/errors/codes';

export { AccountController } from './features/profile/account.controller';
export { PasswordController } from './features/password-login/password.controller';
export { RegistrationController } from './features/registration/registration.controller';
export { LoginController } from './features/password-login/login.controller';
export { SessionController } from './features/devices/session.controller';
export { TwoFactorController } from './features/two-factor/two-factor.controller';

export { AuditEntry } from './core/audit/audit-entry.entity';
export { Attempt } from './core/blocking/attempt.entity';
export { Cooldown } from './core/cooldowns/cooldown.entity';
export { MigrationRecord } from './base/database/migration-record.entity';
export { authMigrations } from './base/database/migrations';
export { nameAuthTables } from './base/database/tables';
export { authEntities } from './wiring/entities';
export { OneTimeKey } from './core/keys/one-time-key.entity';
export { OutboxMail } from './core/mail/outbox-mail.entity';
export { Session } from './core/sessions/session.entity';
export { RecoveryCode } from './features/two-factor/recovery-code.entity';
export { SecondFactor } from './features/two-factor/second-factor.entity';
export { User, type UserStatus } from './core/users/user.entity';

export type { ChangeEmailInput } from './features/email-change/email-change.flow';
export type { KeyDelivery } from './core/mail/key-mail';
export type { CreateUserInput, UpdateUserInput, UserQuery } from './features/management/management.flow';
export type { ChangePasswordInput, PasswordSet, ResetPasswordInput } from './features/password-login/password.flow';
export type { RegisterInput, RegisterOptions, RegisterResult } from './features/registration/registration.flow';
export type { CaptchaInfo } from './core/captcha/captcha';
export type { AuthCheckMap, AuthEvent, AuthEventMap, AuthEventName } from './core/events/auth-event';
export type { LoggedIn, LoginInput, LoginResult, SecondFactorNeeded } from './core/login/login.service';
export type { AuthOptions, AuthRuntimeOptions } from './base/options/auth.options';
export type { MailContent, MailContext, MailKind, MailMessage, MailTemplate } from './base/options/mail.options';
export type { PageContext, PageLayout, PageName, PageTemplate } from './base/options/pages.options';
export type { LegacyRecipe, LegacyScheme, LegacyVerifier } from './base/options/password.options';
export type { AdviceCode } from './core/password/advice';
export type { PasswordRefusal } from './core/password/password-policy';
export type { RouteName } from './base/options/routes.options';
export type { Enrolment } from './features/two-factor/totp';
export type { PublicUser } from './core/users/profile-policy';
export type { Page, PageQuery } from './base/validation/arguments';
