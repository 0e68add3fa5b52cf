import { type MigrationClass, SHARED_MIGRATIONS, addMigrations } from '../base/database/migrations';
import { addCodes } from '../base/errors/codes';
import type { AuthConfig } from '../base/options/auth.config';
import { addTables } from '../base/options/tables.options';
import { MailCatalog } from '../core/mail/mail-catalog';
import { SealedSamples } from '../core/site-key/sealed-samples';
import { USER_FIELDS, extrasOf } from '../core/users/user-rows';
import { FEATURES } from '../features';
import { RouteCatalog } from '../web/api/route-catalog';
import type { Feature } from '../web/feature';
import { PageCatalog } from '../web/pages/page-catalog';
import { SHARED_PAGE_CONTROLLERS } from '../web/pages/pages.providers';

for (const feature of FEATURES) {
  addCodes(feature);
  addTables(feature.tables ?? []);
  addMigrations(feature.migrations ?? []);
}
USER_FIELDS.push(...extrasOf(FEATURES).map(({ field }) => field));

export const featuresOn = (config: AuthConfig): Feature[] =>
  FEATURES.filter((feature) => feature.isOn?.(config) ?? true);

export const migrationsFor = (config: AuthConfig): MigrationClass[] => [
  ...new Set([
    ...SHARED_MIGRATIONS,
    ...featuresOn(config).flatMap(({ migrations = [], indexes = [] }) => [...migrations, ...indexes]),
  ]),
];

export const API_CONTROLLERS = FEATURES.flatMap(({ controllers = [] }) => controllers);
export const PAGE_CONTROLLERS = [
  ...FEATURES.flatMap(({ pageControllers = [] }) => pageControllers),
  ...SHARED_PAGE_CONTROLLERS,
];
export const NEEDED_BY_PAGES = FEATURES.flatMap(({ neededByPages = [] }) => neededByPages);

export const MAILS = new MailCatalog(FEATURES);
export const SEALED = new SealedSamples(FEATURES);
export const ROUTES = new RouteCatalog(FEATURES);
export const PAGES = new PageCatalog(PAGE_CONTROLLERS, FEATURES);
