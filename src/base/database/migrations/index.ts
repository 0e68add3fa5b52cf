import type { MigrationInterface } from 'typeorm';
import { GatehouseAccounts1797638400000 } from './1797638400000-accounts';
import { GatehouseImports1797638400001 } from './1797638400001-imports';
import { GatehouseProofs1797724800000 } from './1797724800000-proofs';
import { GatehouseExternalIds1797724800013 } from './1797724800013-external-ids';
import type { RecordedMigration } from './recorded-migration';

export type MigrationClass = new () => RecordedMigration;

/** What every app needs, oldest first. */
export const SHARED_MIGRATIONS: readonly MigrationClass[] = [
  GatehouseAccounts1797638400000,
  GatehouseImports1797638400001,
  GatehouseProofs1797724800000,
  GatehouseExternalIds1797724800013,
];

const known = [...SHARED_MIGRATIONS];

export const ALL_MIGRATIONS: readonly MigrationClass[] = known;

/** Our migrations, for a data source's `migrations` list. */
export const authMigrations: (new () => MigrationInterface & { name: string })[] = known;

/** Those of a feature. An app runs them only once that is on. */
export function addMigrations(migrations: readonly MigrationClass[]): void {
  known.push(...migrations.filter((migration) => !known.includes(migration)));
}
