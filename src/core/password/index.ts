// The `nestjs-gatehouse/password` entry. Nothing that it loads may import Nest or TypeORM.
export { getHashInfo, hashPassword, needsRehash, verifyPassword, type HashInfo } from './functions';
export { PasswordValidator, type PasswordValidatorOptions } from './password.validator';
export { PasswordUnavailableError } from './unavailable.error';

export type {
  HashOptions,
  LegacyDigest,
  LegacyRecipe,
  LegacyScheme,
  LegacyVerifier,
  PasswordAlgorithm,
} from '../../base/options/password.options';
export type { Verification } from './hasher';
