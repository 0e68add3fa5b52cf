import { IntegerColumn, TextColumn } from '../../base/database/columns';
import { AuthEntity } from '../../base/database/tables';

/** A user's TOTP secret. It counts only once `User.twoFactorEnabled` is set. */
@AuthEntity('secondFactors')
export class SecondFactor {
  @IntegerColumn('user_id', { primary: true })
  userId!: number;

  @TextColumn('sealed_secret', 255)
  sealedSecret!: string;

  /** The time step of the last code accepted. Neither it nor an earlier one works again. */
  @IntegerColumn('last_step')
  lastStep!: number;
}
