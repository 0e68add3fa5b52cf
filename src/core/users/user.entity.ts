import { type ObjectLiteral, PrimaryGeneratedColumn } from 'typeorm';
import { FlagColumn, JsonColumn, TextColumn, TimeColumn } from '../../base/database/columns';
import { AuthEntity } from '../../base/database/tables';
import type { FeatureFields } from '../../base/vocabulary';

export const USER_STATUSES = ['pending', 'active', 'disabled'] as const;
export type UserStatus = (typeof USER_STATUSES)[number];

/**
 * An account. The table also has `password_hash` and `password_version`, which are left out of the entity
 * on purpose: no query or serializer of the host's can leak what TypeORM does not know about.
 */
// `manager.find(User)` infers the bound, so it must be one that has fields and that a class can meet.
@AuthEntity('users')
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters, @typescript-eslint/no-unsafe-declaration-merging -- the host names its profile's class, and what is merged below is optional
export class User<Profile extends ObjectLiteral = Record<string, unknown>> {
  @PrimaryGeneratedColumn({ name: 'id', type: 'integer' })
  id!: number;

  /** The id by which the host, or the system that the user came from, knows them. It is unique, and in no reply. */
  @TextColumn('external_id', 255, { nullable: true })
  externalId!: string | null;

  /** In canonical form: lower case, normalised, and with its domain in Unicode. */
  @TextColumn('email', 254)
  email!: string;

  /** `true` once the mailbox is proved, `false` if the account registered without that, and `null` if it is not known. */
  @FlagColumn('email_verified', { nullable: true })
  emailVerified!: boolean | null;

  @TextColumn('status', 16)
  status!: UserStatus;

  @FlagColumn('two_factor_enabled')
  twoFactorEnabled!: boolean;

  /** The language of this user's mail; `null` until it is known. */
  @TextColumn('language', 35, { nullable: true })
  language!: string | null;

  /** The fields of the `profile` option. */
  @JsonColumn('profile')
  profile!: Profile;

  /** For the host alone. No reply of the module shows it, and no request can set it. */
  @JsonColumn('metadata')
  metadata!: Record<string, unknown>;

  @TimeColumn('created_at')
  createdAt!: Date;

  /** Set while a way to log in without one is on. It is no column, so a user that TypeORM loads lacks it. */
  hasPassword?: boolean;
}

/** Features add fields in the same way. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type, @typescript-eslint/no-unused-vars -- merged
export interface User<Profile extends ObjectLiteral> extends FeatureFields<'user'> {}
