import { MigrationRecord } from '../base/database/migration-record.entity';
import { AuditEntry } from '../core/audit/audit-entry.entity';
import { Attempt } from '../core/blocking/attempt.entity';
import { Cooldown } from '../core/cooldowns/cooldown.entity';
import { OneTimeKey } from '../core/keys/one-time-key.entity';
import { OutboxMail } from '../core/mail/outbox-mail.entity';
import { Session } from '../core/sessions/session.entity';
import { User } from '../core/users/user.entity';
import { FEATURES } from '../features';

/** Every entity, for a data source that does not use `autoLoadEntities`. */
export const authEntities: (new () => object)[] = [
  User,
  Session,
  OneTimeKey,
  Attempt,
  Cooldown,
  OutboxMail,
  AuditEntry,
  MigrationRecord,
  ...FEATURES.flatMap(({ entities = [] }) => entities),
];
