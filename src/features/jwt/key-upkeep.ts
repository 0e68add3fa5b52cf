import { Inject, Injectable, Logger, type OnApplicationBootstrap } from '@nestjs/common';
import { reasonOf } from '../../base/errors/auth.error';
import { AUTH_CONFIG, type AuthConfig, optionsError } from '../../base/options/auth.config';
import { installedFile } from '../../base/package/package-files';
import { CleanupService } from '../../core/cleanup/cleanup.service';
import { LIBRARY } from './service-token.service';
import { SigningKeys } from './signing-keys';

@Injectable()
export class KeyUpkeep implements OnApplicationBootstrap {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly keys: SigningKeys,
    cleanup: CleanupService,
  ) {
    if (!config.jwt) return;
    // It is loaded at first use, which is too late to learn that it is missing.
    if (!installedFile(LIBRARY)) throw optionsError([`jwt: needs a package that is missing: npm install ${LIBRARY}`]);
    cleanup.alsoRun(() => keys.deleteRetired());
  }

  /** By now, a rotated `site.key` has been recorded. */
  async onApplicationBootstrap(): Promise<void> {
    if (!this.config.jwt) return;
    await this.keys.resealStale().catch((error: unknown) => {
      new Logger('Gatehouse').warn(`The keys that sign tokens could not be checked: ${reasonOf(error)}`);
    });
  }
}
