import { IntegerColumn, JsonColumn, SerialColumn, TextColumn, TimeColumn } from '../../base/database/columns';
import { AuthEntity } from '../../base/database/tables';
import type { AuthEventName } from '../events/auth-event';

/** A security event: who, what, when and from where. */
@AuthEntity('audit')
export class AuditEntry {
  @SerialColumn()
  id!: number;

  /** `null` for a login to an unknown address, and for what stays of a deleted account. */
  @IntegerColumn('user_id', { nullable: true })
  userId!: number | null;

  @TextColumn('event', 64)
  event!: AuthEventName;

  @TextColumn('ip', 45, { nullable: true })
  ip!: string | null;

  @TextColumn('user_agent', 255, { nullable: true })
  userAgent!: string | null;

  @JsonColumn('details')
  details!: Record<string, unknown>;

  @TimeColumn('created_at')
  createdAt!: Date;
}
