import { Inject, Injectable } from '@nestjs/common';
import { Database } from '../../base/database/database';
import type { Engine } from '../../base/database/engine';
import type { Tables } from '../../base/database/tables';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { FEATURES_ON } from '../../base/vocabulary';
import { User, type UserStatus } from './user.entity';

export interface UserRow {
  user_id: number;
  external_id: string | null;
  email: string;
  email_verified: boolean | number | null;
  status: UserStatus;
  two_factor_enabled: boolean | number;
  language: string | null;
  profile: string;
  metadata: string;
  user_created_at: string | number;
}

const USER_COLUMNS =
  'u.id AS user_id, u.email, u.email_verified, u.status, u.two_factor_enabled, u.language, u.profile, u.metadata, ' +
  'u.external_id, u.created_at AS user_created_at';

function userFrom(row: UserRow): User {
  const user = new User();
  user.id = row.user_id;
  user.externalId = row.external_id;
  user.email = row.email;
  user.emailVerified = row.email_verified === null ? null : Boolean(row.email_verified);
  user.status = row.status;
  user.twoFactorEnabled = Boolean(row.two_factor_enabled);
  user.language = row.language;
  user.profile = JSON.parse(row.profile) as User['profile'];
  user.metadata = JSON.parse(row.metadata) as User['metadata'];
  user.createdAt = new Date(Number(row.user_created_at));
  return user;
}

/** A field that a feature adds to each user. It is read with the user's row, and shown in replies. */
export interface UserExtra {
  field: keyof User;
  /** An expression over the users table, whose alias is `u`. */
  sql(tables: Tables, engine: Engine): string;
  read(value: unknown, config: AuthConfig): unknown;
  /** For OpenAPI. */
  schema: Record<string, unknown>;
}

export interface AddsUserExtras {
  userExtras?: readonly UserExtra[];
}

/** For the features with which an account may have none. */
export const HAS_PASSWORD: UserExtra = {
  field: 'hasPassword',
  sql: () => 'u.password_hash IS NOT NULL',
  read: (value) => Number(value) === 1,
  schema: { type: 'boolean' },
};

export const extrasOf = (features: readonly AddsUserExtras[]): UserExtra[] => [
  ...new Set(features.flatMap(({ userExtras = [] }) => userExtras)),
];

/** The fields that a user can have. The wiring adds the features'. */
export const USER_FIELDS = Object.keys(userFrom({ profile: '{}', metadata: '{}' } as UserRow));

/** Reads users in plain SQL, with what the features that are on add to them. */
@Injectable()
export class UserRows {
  /** The columns of a `UserRow`, from the users table under the alias `u`. */
  readonly columns: string;
  private readonly extras: (UserExtra & { alias: string })[];

  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    @Inject(FEATURES_ON) features: readonly AddsUserExtras[],
    { tables, engine }: Database,
  ) {
    this.extras = extrasOf(features).map((extra, index) => ({ ...extra, alias: `extra_${index}` }));
    this.columns = [USER_COLUMNS, ...this.extras.map((extra) => `${extra.sql(tables, engine)} AS ${extra.alias}`)].join(
      ', ',
    );
  }

  read(row: UserRow): User {
    const user = userFrom(row);
    for (const extra of this.extras)
      Reflect.set(user, extra.field, extra.read(Reflect.get(row, extra.alias), this.config));
    return user;
  }
}
