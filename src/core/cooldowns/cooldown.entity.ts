import { TextColumn, TimeColumn } from '../../base/database/columns';
import { AuthEntity } from '../../base/database/tables';

/** Something that has happened and must not happen again yet, such as a mail to an address. */
@AuthEntity('cooldowns')
export class Cooldown {
  @TextColumn('name_hash', 64, { primary: true })
  nameHash!: string;

  @TimeColumn('expires_at')
  expiresAt!: Date;
}
