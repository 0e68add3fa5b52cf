const LONGEST = 255;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

/** As it is stored, or `undefined` for what cannot be one. Its case is kept, since it must equal the host's key. */
export function readExternalId(given: unknown): string | undefined {
  const isNumber = typeof given === 'bigint' || Number.isSafeInteger(given);
  const id = typeof given === 'string' ? given.trim() : isNumber ? String(given) : '';
  return id && id.length <= LONGEST && !/[\p{Cc}\p{Cs}]/u.test(id) ? id : undefined;
}

export const foldExternalId = (id: string): string => (UUID.test(id) ? id.toLowerCase() : id);

/** What it may be stored as, the closest first. Only a UUID means the same in either case. */
export function externalIdSpellings(given: unknown): string[] {
  const id = readExternalId(given);
  if (id === undefined) return [];
  return UUID.test(id) ? [...new Set([id, id.toLowerCase(), id.toUpperCase()])] : [id];
}
