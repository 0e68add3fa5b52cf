import { IntegerColumn, TextColumn } from '../../base/database/columns';
import { AuthEntity } from '../../base/database/tables';

@AuthEntity('recoveryCodes')
export class RecoveryCode {
  @IntegerColumn('user_id', { primary: true })
  userId!: number;

  @TextColumn('code_hash', 64, { primary: true })
  codeHash!: string;
}
