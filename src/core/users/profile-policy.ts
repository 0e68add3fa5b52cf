import { Inject, Injectable } from '@nestjs/common';
import { AuthError, type FieldProblem } from '../../base/errors/auth.error';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import type { ProfileClass } from '../../base/options/auth.options';
import { optionalPeer } from '../../base/package/optional-peer';
import { storableObject } from '../../base/validation/arguments';
import { declaredFields } from '../../base/validation/declared-fields';
import { fieldProblems, unknownFields } from '../../base/validation/field-problems';
import { FEATURES_ON, type FeatureFields } from '../../base/vocabulary';
import { type AddsUserExtras, extrasOf } from './user-rows';
import type { User, UserStatus } from './user.entity';

type Profile = User['profile'];

/** A user as replies show it. */
export interface PublicUser<Profile = Record<string, unknown>> extends FeatureFields<'user'> {
  id: number;
  email: string;
  status: UserStatus;
  profile: Profile;
  createdAt: Date;
  /** While a way to log in without one is on. */
  hasPassword?: boolean;
}

/** With class-transformer installed, the class's `@Type()` and `@Transform()` apply as they do in a Nest DTO. */
function instantiate(type: ProfileClass, values: Profile): object {
  const transformer = optionalPeer('class-transformer') as typeof import('class-transformer') | undefined;
  return transformer ? transformer.plainToInstance(type, values) : Object.assign(new type(), values);
}

/** Validators throw on lone surrogates, class-transformer on these names, and a host's PostgreSQL column on NUL. */
function isPlainData(value: unknown): boolean {
  if (typeof value === 'string') return value.isWellFormed() && !value.includes('\0');
  if (typeof value !== 'object' || value === null) return true;
  return Object.entries(value).every(
    ([name, inner]) => name !== '__proto__' && name !== 'constructor' && isPlainData(name) && isPlainData(inner),
  );
}

function refuse(fields: FieldProblem[]): void {
  if (fields.length > 0) throw new AuthError('request_invalid', { fields });
}

/** Decides which profile fields users may set and see, by the `profile` option's class. */
@Injectable()
export class ProfilePolicy {
  readonly fields: readonly string[];
  private readonly extras: readonly string[];

  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    @Inject(FEATURES_ON) features: readonly AddsUserExtras[],
  ) {
    this.extras = extrasOf(features).map(({ field }) => field);
    this.fields = config.profile ? declaredFields(config.profile) : [];
  }

  /** A whole new profile: every required field must be there. */
  checkNew(input: unknown): Promise<Profile> {
    return this.check(input ?? {}, undefined);
  }

  /** Some fields of a profile. Fields that are not sent are not judged, since they may be older than their rules. */
  checkChanges(input: unknown, current: Profile): Promise<Profile> {
    return this.check(input, current);
  }

  publicView(user: User): PublicUser {
    const { id, email, status, profile, createdAt } = user;
    return { id, email, status, profile: pick(profile, this.fields), createdAt, ...pick(user, this.extras) };
  }

  private async check(input: unknown, current: Profile | undefined): Promise<Profile> {
    const given = storableObject(input, 'profile');
    refuse(unknownFields(given, this.fields, 'profile.'));
    const odd = Object.keys(given).filter((name) => !isPlainData(given[name]));
    refuse(odd.map((name) => ({ field: `profile.${name}`, code: 'field_invalid' })));
    if (!this.config.profile) return {};
    const judged = current ? Object.keys(given) : this.fields;
    const instance = instantiate(this.config.profile, { ...pick(current ?? {}, this.fields), ...given });
    const problems = await fieldProblems(instance, 'profile.');
    refuse(problems.filter(({ field }) => judged.includes(field.split('.')[1] ?? '')));
    return JSON.parse(JSON.stringify(pick(instance, judged))) as Profile;
  }
}

function pick(from: object, names: readonly string[]): Profile {
  const values = from as Profile;
  return Object.fromEntries(names.filter((name) => values[name] !== undefined).map((name) => [name, values[name]]));
}
