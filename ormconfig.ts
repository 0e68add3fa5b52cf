import { DataSource } from 'typeorm';
import { dataSourceOptionsOf } from './src/base/database/database-url';
import { authEntities, authMigrations } from './src';

// For the TypeORM CLI: DATABASE_URL=postgres://... npm run typeorm -- migration:run
export default new DataSource({
  ...dataSourceOptionsOf(process.env.DATABASE_URL ?? 'sqlite:gatehouse.sqlite'),
  entities: authEntities,
  migrations: authMigrations,
});
