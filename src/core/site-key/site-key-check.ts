import { Inject, Injectable, Logger, type OnModuleInit, Optional } from '@nestjs/common';
import { Keyring } from '../../base/crypto/keyring';
import { Database } from '../../base/database/database';
import { pendingMigrations } from '../../base/database/migrate';
import { reasonOf } from '../../base/errors/auth.error';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { CheckValues } from './check-values';
import { SealedSamples } from './sealed-samples';

/** Provided by the command, whose key may be a made-up or a mistaken one, and so must never be recorded. */
export const IN_COMMAND = Symbol('InCommand');

const REMEDY =
  'Give the right key, or add it to site.previousKeys. ' +
  'If it is lost for good, run `gatehouse forget-key` and start the app again.';

export const WRONG_KEY = `site.key is not the key that the app last used with this database. ${REMEDY}`;
export const unreadableRows = ({ names }: SealedSamples): string =>
  `site.key does not open ${names} that this database holds. ${REMEDY}`;

/** Compares `site.key` with the stored check value at start-up, and records a first or rotated key. */
@Injectable()
export class SiteKeyCheck implements OnModuleInit {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly database: Database,
    private readonly keyring: Keyring,
    private readonly samples: SealedSamples,
    @Optional() @Inject(IN_COMMAND) private readonly inCommand?: boolean,
  ) {}

  /** Never stops the app: passwords and sessions do not depend on the key. */
  async onModuleInit(): Promise<void> {
    if (this.inCommand) return;
    const warning = await this.check().catch((error: unknown) => `site.key could not be checked: ${reasonOf(error)}`);
    if (warning) new Logger('Gatehouse').warn(warning);
  }

  private async check(): Promise<string | undefined> {
    const { config, database, keyring, samples } = this;
    // Missing tables have a warning of their own.
    if (!config.migrate && (await pendingMigrations(database.dataSource)).length > 0) return undefined;
    const values = new CheckValues(database);
    let standing = await values.standingOf(keyring);
    // Not just some: an earlier start with a wrong key has left rows that the wrong key opens.
    if (standing === 'unrecorded' && (await samples.openedBy(keyring, database)) !== 'all') {
      return unreadableRows(samples);
    }
    if (['unrecorded', 'forgotten', 'next'].includes(standing)) standing = await values.record(keyring, standing);
    return standing === 'wrong' ? WRONG_KEY : undefined;
  }
}
