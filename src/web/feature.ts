import type { INestApplicationContext, Type } from '@nestjs/common';
import type { MigrationClass } from '../base/database/migrations';
import type { AddsCodes, AuthSuccessCode } from '../base/errors/codes';
import type { AuthClient } from '../base/http/auth-client';
import type { AuthConfig } from '../base/options/auth.config';
import type { Duration } from '../base/options/duration';
import type { Fields } from '../base/options/rules';
import type { TableKey } from '../base/options/tables.options';
import type { AddsGuesses } from '../core/blocking/guess-gate';
import type { AddsExpiry } from '../core/cleanup/cleanup.service';
import type { AddsLoginStep } from '../core/keys/login-challenges';
import type { AddsRevocation } from '../core/login/revocation';
import type { AddsWayIn } from '../core/login/ways-in';
import type { AddsMail } from '../core/mail/mail-catalog';
import type { AddsHold } from '../core/sessions/session-lookup';
import type { AddsSealedRows } from '../core/site-key/sealed-samples';
import type { AddsChosenField } from '../core/users/chosen-fields';
import type { AddsImportedRows } from '../core/users/imported-rows';
import type { AddsUserExtras } from '../core/users/user-rows';
import type { User } from '../core/users/user.entity';
import type { AddsRoutes } from './api/route-catalog';
import type { AddsRouteErrors } from './openapi/operation';
import type { AccountRows } from './pages/account-overview';
import type { AddsPages } from './pages/page-catalog';

/** A button on the admin's page of a user. Its words are English. */
export interface AdminButton {
  label: string;
  /** What the admin is told, and asked to confirm, if it destroys something. */
  warning?: string;
  reply: AuthSuccessCode;
  isOffered(user: User, config: AuthConfig): boolean;
  /** What the page says of the thing that it acts on: a name, and how it stands. */
  fact?: (user: User) => [name: string, state: string];
}

/** A subcommand of `gatehouse user` that takes one user. */
export interface UserCommand {
  description: string;
  /** Whether the user is mailed about it. */
  mails: boolean;
  run(app: Pick<INestApplicationContext, 'get'>, user: User, client: AuthClient): Promise<unknown>;
  /** What to print. `who` names the user. */
  done(who: string): string;
  /** If an admin can do it too. */
  admin?: AdminButton;
}

/** What `gatehouse NAME rotate` does. It is run only with the app's own `site.key`, so it may encrypt. */
export type RotateCommand = (
  app: Pick<INestApplicationContext, 'get'>,
  flags: { notice?: Duration; now?: boolean },
) => Promise<{ result: object; text: string }>;

/** All that one feature adds. Each part that it extends is declared beside the code that reads it. */
export interface Feature
  extends
    AddsCodes,
    AddsMail,
    AddsGuesses,
    AddsLoginStep,
    AddsHold,
    AddsWayIn,
    AddsUserExtras,
    AddsChosenField,
    AddsImportedRows,
    AddsExpiry,
    AddsRevocation,
    AddsSealedRows,
    AddsRoutes,
    AddsRouteErrors,
    AddsPages {
  /** The features whose files or names it uses. */
  needs?: readonly Feature[];
  /** The rules of its options, by option name. */
  options?: Fields;
  /** What is wrong with them beside the other options, if anything. */
  conflictIn?(config: AuthConfig): string | undefined;
  entities?: readonly (new () => object)[];
  /** Its own tables, and the migrations that it needs. Those run once it is on. */
  tables?: readonly TableKey[];
  migrations?: readonly MigrationClass[];
  /** As `migrations`, but left out wherever it is not known to be on. */
  indexes?: readonly MigrationClass[];
  providers?: readonly Type[];
  accountRows?: Type<AccountRows>;
  userCommands?: Readonly<Record<string, UserCommand>>;
  rotations?: Readonly<Record<string, RotateCommand>>;
}
