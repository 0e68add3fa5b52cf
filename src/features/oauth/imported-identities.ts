import type { AuthOptions } from '../../base/options/auth.options';
import { parseUrl } from '../../base/options/parse-url';
import { isRecord } from '../../base/options/rules';
import type { ImportedRows } from '../../core/users/imported-rows';
import { identityHash } from './identity.store';
import { presetNamed } from './providers/presets';

/** The issuer that a login at this provider will have, by the app's options or else by its preset. */
function issuerOf(provider: string, options: AuthOptions | undefined): string | undefined {
  const preset = presetNamed(provider);
  // There the issuer is the user's tenant, which no export names.
  if (preset.hasTenants) return undefined;
  const providers: unknown = options?.oauth && options.oauth.providers;
  const entry = isRecord(providers) && Object.entries(providers).find(([name]) => name.toLowerCase() === provider)?.[1];
  const given = isRecord(entry) && typeof entry.issuer === 'string' ? entry.issuer.trim() : '';
  const origin = parseUrl(given)?.origin;
  if (!origin) return preset.issuer;
  return preset.plain ? preset.plain.endpoints(origin).issuer : given;
}

export const IMPORTED_IDENTITIES: ImportedRows = {
  what: 'identity',
  table: 'identities',
  unique: 'identity_hash',
  rowsOf: ({ identities }, options) =>
    identities.map(({ provider, subject }) => {
      const issuer = /^[a-z][\w-]{0,31}$/.test(provider) && issuerOf(provider, options);
      if (!issuer || !/^[!-~]{1,255}$/.test(subject)) return undefined;
      return { identity_hash: identityHash({ issuer, subject }), issuer, subject, provider, created_at: Date.now() };
    }),
};
