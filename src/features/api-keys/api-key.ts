/** What is known of a key. The key itself is shown once, and only its hash is stored. */
// A class, so that a decorated parameter can name it in any host, also under `isolatedModules`.
export class ApiKey {
  id!: number;
  name!: string;
  /** The key's prefix and its last four characters. */
  hint!: string;
  /** Those that it is limited to. With `null`, it has all of its owner's roles and permissions. */
  permissions!: string[] | null;
  createdAt!: Date;
  expiresAt!: Date | null;
  /** It may be a minute behind. */
  lastUsedAt!: Date | null;
}
