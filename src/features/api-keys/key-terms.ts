import { AuthError, fieldError, invalidField, requireOn } from '../../base/errors/auth.error';
import type { AuthConfig } from '../../base/options/auth.config';
import { Duration, type DurationOption } from '../../base/options/duration';
import { isBlank } from '../../base/options/environment-text';
import { refuseUnknown } from '../../base/validation/arguments';
import { requireName } from '../../base/validation/given-name';
import { declaredPermissions } from '../roles/declared-roles';
import type { KeyTerms } from './api-key.store';

export interface ApiKeyInput {
  name: string;
  /** Limits the key to these. Without a list, it has all of its owner's roles and permissions. */
  permissions?: readonly string[] | null;
  /** Default: `apiKeys.maxLifetime`, or for ever. */
  expiresIn?: DurationOption | null;
}

const MOST_GIVEN = 1000;
const LONGEST_DURATION = 100;

/** Answers each once, as it is declared. The owner need not have them, since what they have can change. */
function checkPermissions(given: unknown, config: AuthConfig): string[] | null {
  if (given == null) return null;
  if (!Array.isArray(given) || given.length > MOST_GIVEN) throw invalidField('permissions');
  const declared = declaredPermissions(config);
  const meant = given.map((each: unknown) => {
    const name = typeof each === 'string' ? each.trim() : '';
    const found = declared.includes(name) ? name : declared.find((known) => known.toLowerCase() === name.toLowerCase());
    if (found === undefined) throw fieldError('permissions', 'permission_unknown');
    return found;
  });
  return declared.filter((name) => meant.includes(name));
}

const refuseExpiry = (code: string, message: string) =>
  new AuthError('request_invalid', {
    fields: [{ field: 'expiresIn', code, message, params: { example: '"90 days"' } }],
  });

function checkExpiry(given: unknown, now: Date, longest?: Duration): Date | null {
  const latest = longest?.after(now);
  if (given == null || isBlank(given)) return latest ?? null;
  const isTooLong = typeof given === 'string' && given.length > LONGEST_DURATION;
  const expiresAt = isTooLong ? undefined : Duration.from(given)?.after(now);
  if (!expiresAt || expiresAt <= now) throw refuseExpiry('field_invalid', 'api_key_expiry_invalid');
  if (latest && expiresAt > latest) throw refuseExpiry('field_long', 'api_key_expiry_late');
  return expiresAt;
}

export function checkTerms(input: ApiKeyInput, config: AuthConfig): KeyTerms {
  const { name, permissions, expiresIn, ...unknown } = { ...input };
  // A limit under another name, such as `scopes`, would else give the widest key.
  refuseUnknown(unknown, []);
  const createdAt = new Date();
  return {
    name: requireName(name),
    permissions: checkPermissions(permissions, config),
    createdAt,
    expiresAt: checkExpiry(expiresIn, createdAt, requireOn(config.apiKeys).maxLifetime),
  };
}
