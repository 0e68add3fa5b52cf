import {
  FlagColumn,
  IntegerColumn,
  SerialColumn,
  TextColumn,
  TimeColumn,
  WordsColumn,
} from '../../base/database/columns';
import { AuthEntity } from '../../base/database/tables';

/** A login. The table also has `token_hash` and `device_hash`, left out of the entity so that they cannot leak. */
@AuthEntity('sessions')
export class Session {
  @SerialColumn()
  id!: number;

  @IntegerColumn('user_id')
  userId!: number;

  @FlagColumn('remember')
  remember!: boolean;

  /** What proved its user, such as `['password']`. It is empty for a session that was imported, or is from version 0.1. */
  @WordsColumn('methods', 255)
  methods!: string[];

  /** The address that logged in. */
  @TextColumn('ip', 45, { nullable: true })
  ip!: string | null;

  @TextColumn('user_agent', 255, { nullable: true })
  userAgent!: string | null;

  @TimeColumn('created_at')
  createdAt!: Date;

  @TimeColumn('expires_at')
  expiresAt!: Date;

  /** The admin who is using it, if its `methods` are `['impersonation']`. Only the session of a request or a token has it. */
  impersonatorId?: number;
}
