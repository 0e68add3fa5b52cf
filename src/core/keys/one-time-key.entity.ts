import { IntegerColumn, JsonColumn, TextColumn, TimeColumn } from '../../base/database/columns';
import { AuthEntity } from '../../base/database/tables';
import type { FeatureNames } from '../../base/vocabulary';

export type MailedKeyPurpose = 'activation' | FeatureNames<'mailedKey'>;
export type KeyPurpose = MailedKeyPurpose | FeatureNames<'challenge'>;

/** A mailed key or the challenge of a login that has another step to take. */
@AuthEntity('keys')
export class OneTimeKey {
  @TextColumn('key_hash', 64, { primary: true })
  keyHash!: string;

  @IntegerColumn('user_id')
  userId!: number;

  @TextColumn('purpose', 32)
  purpose!: KeyPurpose;

  /** What the flow must remember until the key is used. */
  @JsonColumn('payload')
  payload!: { email?: string; remember?: boolean; bearer?: boolean; methods?: string[]; lastly?: object };

  @TimeColumn('expires_at')
  expiresAt!: Date;
}
