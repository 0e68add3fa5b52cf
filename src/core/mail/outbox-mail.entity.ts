import { Column } from 'typeorm';
import { IntegerColumn, SerialColumn, TextColumn, TimeColumn } from '../../base/database/columns';
import { AuthEntity } from '../../base/database/tables';

/** A mail that has yet to be delivered. */
@AuthEntity('outbox')
export class OutboxMail {
  @SerialColumn()
  id!: number;

  /** 0 for mail to somebody who has no account. */
  @IntegerColumn('user_id', {
    nullable: true,
    transformer: { to: (id: unknown) => (id === 0 ? null : id), from: (id: number | null) => id ?? 0 },
  })
  userId!: number;

  /** The key that the mail carries. When that is voided, the mail goes with it. */
  @TextColumn('key_hash', 64, { nullable: true, select: false })
  keyHash?: string | null;

  /** The recipient, the key and the rest, encrypted. */
  @Column({ name: 'sealed_mail', type: 'text' })
  sealedMail!: string;

  @IntegerColumn('tries')
  tries!: number;

  /** When to try next. While an instance is sending it, the end of that instance's claim. */
  @TimeColumn('due_at')
  dueAt!: Date;

  /** When to give up. */
  @TimeColumn('expires_at')
  expiresAt!: Date;
}
