import { type DataSource, type EntityMetadata, getMetadataArgsStorage } from 'typeorm';

/** For data sources that are initialised later. `@Entity()` fixes the name when the class is loaded. */
export function renameEntityTable(entity: object, name: string): void {
  const declared = getMetadataArgsStorage().tables.find(({ target }) => target === entity);
  if (declared) declared.name = name;
}

/** Gives a built entity this table, and its columns their declared names. No entity can opt out of a `namingStrategy`. */
export function overrideBuiltNames(
  dataSource: DataSource,
  entity: EntityMetadata,
  table: { name: string; path: string },
): void {
  // Not `entity.schema`: `dropDatabase` empties every schema that an entity names.
  entity.tableName = table.name;
  entity.tablePath = table.path;
  for (const column of entity.columns) column.databaseName = column.givenDatabaseName ?? column.databaseName;
  for (const foreignKey of dataSource.entityMetadatas.flatMap(({ foreignKeys }) => foreignKeys)) {
    if (foreignKey.referencedEntityMetadata !== entity) continue;
    foreignKey.referencedTablePath = table.path;
    foreignKey.referencedColumnNames = foreignKey.referencedColumns.map(({ databaseName }) => databaseName);
  }
}
