import type { MigrationInterface } from 'typeorm';
import { GatehouseAccounts1797638400000 } from './1797638400000-accounts';
import { GatehouseImports1797638400001 } from './1797638400001-imports';
import { GatehouseProofs1797724800000 } from './1797724800000-proofs';

/** Our migrations, oldest first, for a data source's `migrations` list. */
export const authMigrations: (new () => MigrationInterface & { name: string })[] = [
  GatehouseAccounts1797638400000,
  GatehouseImports1797638400001,
  GatehouseProofs1797724800000,
];
