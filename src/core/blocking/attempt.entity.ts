import { FlagColumn, TextColumn, TimeColumn } from '../../base/database/columns';
import { AuthEntity } from '../../base/database/tables';

/** A failed guess, or one that is being checked right now. */
@AuthEntity('attempts')
export class Attempt {
  /** What it counts against: an address, or the keyed hash of an account. */
  @TextColumn('subject', 100, { primary: true })
  subject!: string;

  @TextColumn('ticket', 32, { primary: true })
  ticket!: string;

  @FlagColumn('failed')
  failed!: boolean;

  @TimeColumn('expires_at')
  expiresAt!: Date;
}
