export { AuthModule, type AuthAsyncOptions } from './auth.module';

export { BlockGuard } from './blocking/block.guard';
export { CurrentClient, type AuthClient } from './http/auth-client';
export { CurrentSession, CurrentUser, OptionalSession, Public } from './sessions/session.decorators';
export { SessionGuard } from './sessions/session.guard';

export { AccountService } from './accounts/account.service';
export { AuditService, type AuditQuery } from './audit/audit.service';
export { BlockService, type BlockState } from './blocking/block.service';
export { CleanupService, type CleanupCounts } from './cleanup/cleanup.service';
export { AuthEvents } from './events/auth-events';
export { MailService } from './mail/mail.service';
export { MessageService } from './messages/message.service';
export { PasswordService } from './password/password.service';
export { SessionService, type ActiveSession } from './sessions/session.service';
export { TwoFactorService, type BothFactors, type TwoFactorStatus } from './two-factor/two-factor.service';

export { html, type Html } from './html/html';
export { LoginRedirectFilter } from './pages/login-redirect';

export { AuthError, type AuthErrorBody, type FieldError } from './errors/auth.error';
export { ERROR_STATUS, SUCCESS_CODES, type AuthCode, type AuthErrorCode, type AuthSuccessCode } from './errors/codes';

export { AccountController } from './accounts/account.controller';
export { PasswordController } from './accounts/password.controller';
export { RegistrationController } from './accounts/registration.controller';
export { LoginController } from './login/login.controller';
export { SessionController } from './login/session.controller';
export { TwoFactorController } from './two-factor/two-factor.controller';

export { AuditEntry } from './audit/audit-entry.entity';
export { Attempt } from './blocking/attempt.entity';
export { Cooldown } from './cooldowns/cooldown.entity';
export { MigrationRecord } from './database/migration-record.entity';
export { authMigrations } from './database/migrations';
export { nameAuthTables } from './database/tables';
export { authEntities } from './entities';
export { OneTimeKey } from './keys/one-time-key.entity';
export { OutboxMail } from './mail/outbox-mail.entity';
export { Session } from './sessions/session.entity';
export { RecoveryCode } from './two-factor/recovery-code.entity';
export { SecondFactor } from './two-factor/second-factor.entity';
export { User, type UserStatus } from './users/user.entity';

export type { ChangeEmailInput } from './accounts/email-change.flow';
export type { KeyDelivery } from './accounts/key-mail';
export type { CreateUserInput, UpdateUserInput, UserQuery } from './accounts/management.flow';
export type { ChangePasswordInput, PasswordSet, ResetPasswordInput } from './accounts/password.flow';
export type { RegisterInput, RegisterOptions, RegisterResult } from './accounts/registration.flow';
export type { CaptchaInfo } from './captcha/captcha';
export type { AuthCheckMap, AuthEvent, AuthEventMap, AuthEventName } from './events/auth-event';
export type { LoggedIn, LoginInput, LoginResult, SecondFactorNeeded } from './login/login.service';
export type { AuthOptions, AuthRuntimeOptions } from './options/auth.options';
export type { MailContent, MailContext, MailKind, MailMessage, MailTemplate } from './options/mail.options';
export type { PageContext, PageLayout, PageName, PageTemplate } from './options/pages.options';
export type { LegacyRecipe, LegacyScheme, LegacyVerifier } from './options/password.options';
export type { AdviceCode } from './password/advice';
export type { PasswordRefusal } from './password/password-policy';
export type { RouteName } from './options/routes.options';
export type { Enrolment } from './two-factor/totp';
export type { PublicUser } from './users/profile-policy';
export type { Page, PageQuery } from './validation/arguments';
