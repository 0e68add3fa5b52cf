import type { INestApplicationContext, Type } from '@nestjs/common';
import type { MigrationClass } from '../base/database/migrations';
import type { AddsCodes } from '../base/errors/codes';
import type { AuthClient } from '../base/http/auth-client';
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
import type { AddsUserExtras } from '../core/users/user-rows';
import type { User } from '../core/users/user.entity';
import type { AddsRoutes } from './api/route-catalog';
import type { AccountRows } from './pages/account-overview';
import type { AddsPages } from './pages/page-catalog';

/** A subcommand of `gatehouse user` that takes one user. */
export interface UserCommand {
  description: string;
  /** Whether the user is mailed about it. */
  mails: boolean;
  run(app: Pick<INestApplicationContext, 'get'>, user: User, client: AuthClient): Promise<void>;
  /** What to print. `who` names the user. */
  done(who: string): string;
}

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
    AddsExpiry,
    AddsRevocation,
    AddsSealedRows,
    AddsRoutes,
    AddsPages {
  /** The features whose files or names it uses. */
  needs?: readonly Feature[];
  /** The rules of its options, by option name. */
  options?: Fields;
  entities?: readonly (new () => object)[];
  /** Its own tables, and the migrations that it needs. Those run once it is on. */
  tables?: readonly TableKey[];
  migrations?: readonly MigrationClass[];
  providers?: readonly Type[];
  accountRows?: Type<AccountRows>;
  userCommands?: Readonly<Record<string, UserCommand>>;
}
