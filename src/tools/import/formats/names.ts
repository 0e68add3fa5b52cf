/** Apart from the formats, so that `--help` loads none of them. */
export const FORMAT_NAMES = [
  'csv',
  'jsonl',
  'table',
  'better-auth',
  'django',
  'laravel',
  'devise',
  'wordpress',
  'supabase',
  'auth0',
  'firebase',
] as const;

export type FormatName = (typeof FORMAT_NAMES)[number];
