/** In UTF-16 units. Far above the limit for new passwords, because imported ones never had to meet that. */
export const LONGEST_INPUT = 4096;

/**
 * bcrypt repeats its key with a NUL between, so `a` and `a\0a` would be one password.
 * Lone surrogates all become the same bytes in UTF-8.
 */
export const hasUnsafeCharacter = (text: string): boolean => text.includes('\0') || !text.isWellFormed();

export const isHashable = (value: unknown): value is string =>
  typeof value === 'string' && value.length <= LONGEST_INPUT && !hasUnsafeCharacter(value);

/** The form in which a password is hashed and judged. Not NFKC, which would merge characters that look different. */
export const composed = (password: string): string => password.normalize('NFC');

/** Ours comes first. The others are there because another system hashed whichever bytes the keyboard sent. */
export const spellingsOf = (password: string): string[] => [
  ...new Set([composed(password), password, password.normalize('NFD')]),
];
