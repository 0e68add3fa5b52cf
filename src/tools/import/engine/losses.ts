/** What a user can come without. Scripts read the codes. */
export const LOSSES = {
  second_factor: 'their second factor, so one factor opens the account until they set up another',
  passkey: 'their passkeys',
  password: 'their password, whose hash is in no known format. To keep it, give --options with password.legacy',
  username: 'their user name, which is taken, or cannot be one here',
  role: 'a role whose name cannot be one here, or which may hold only for a team or another model',
  identity: 'a linked account, which is taken, or whose provider is neither a preset nor in --options',
  ban_end: 'the end of their ban, so they stay disabled until you enable them',
} as const;

export type Loss = keyof typeof LOSSES;
