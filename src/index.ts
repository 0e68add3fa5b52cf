export { AuthModule, type AuthAsyncOptions } from './auth.module';

export * from './features/admin';
export * from './features/api-keys';
export * from './features/devices';
export * from './features/email-change';
export * from './features/email-login';
export * from './features/invitations';
export * from './features/jwt';
export * from './features/management';
export * from './features/oauth';
export * from './features/passkeys';
export * from './features/password-login';
export * from './features/profile';
export * from './features/registration';
export * from './features/roles';
export * from './features/two-factor';
export * from './features/usernames';

export { CurrentClient, type AuthClient } from './base/http/auth-client';
export { BlockGuard } from './core/blocking/block.guard';
export { CurrentSession, CurrentUser, FreshSession, OptionalSession, Public } from './core/sessions/session.decorators';
export { SessionGuard } from './core/sessions/session.guard';

export { AuditService, type AuditQuery } from './core/audit/audit.service';
export { BlockService, type BlockState } from './core/blocking/block.service';
export { CleanupService, type CleanupCounts } from './core/cleanup/cleanup.service';
export { AuthEvents } from './core/events/auth-events';
export { MailService } from './core/mail/mail.service';
export { MessageService } from './core/messages/message.service';
export { PasswordService } from './core/password/password.service';
export { SessionService } from './core/sessions/session.service';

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

export { MigrationRecord } from './base/database/migration-record.entity';
export { authMigrations } from './base/database/migrations';
export { nameAuthTables } from './base/database/tables';
export { AuditEntry } from './core/audit/audit-entry.entity';
export { Attempt } from './core/blocking/attempt.entity';
export { Cooldown } from './core/cooldowns/cooldown.entity';
export { OneTimeKey } from './core/keys/one-time-key.entity';
export { OutboxMail } from './core/mail/outbox-mail.entity';
export { Session } from './core/sessions/session.entity';
export { User, type UserStatus } from './core/users/user.entity';
export { authEntities } from './wiring/entities';

export type { AuthOptions, AuthRuntimeOptions } from './base/options/auth.options';
export type { MailContent, MailContext, MailKind, MailMessage, MailTemplate } from './base/options/mail.options';
export type { PageContext, PageLayout, PageName, PageTemplate } from './base/options/pages.options';
export type { LegacyRecipe, LegacyScheme, LegacyVerifier } from './base/options/password.options';
export type { RouteName } from './base/options/routes.options';
export type { Page, PageQuery } from './base/validation/arguments';
export type { CaptchaInfo } from './core/captcha/captcha';
export type { AuthCheckMap, AuthEvent, AuthEventMap, AuthEventName } from './core/events/auth-event';
export type { CompleteLoginInput } from './core/login/host-login';
export type { LoggedIn, LoginResult } from './core/login/login-result';
export type { PasswordSet } from './core/login/new-password';
export type { KeyDelivery } from './core/mail/key-mail';
export type { AdviceCode } from './core/password/advice';
export type { PasswordRefusal } from './core/password/password-policy';
export type { ActiveSession } from './core/sessions/active-session';
export type { PublicUser } from './core/users/profile-policy';
export type { UpdateUserInput } from './core/users/user-fields';
