import type { Column, Table } from 'drizzle-orm'
import { getTableColumns, is } from 'drizzle-orm'
import { getTableConfig as getPostgresConfig, PgTable } from 'drizzle-orm/pg-core'
import type { SQLiteTable } from 'drizzle-orm/sqlite-core'
import { getTableConfig as getSQLiteConfig } from 'drizzle-orm/sqlite-core'

/** Rows of `child` that point at rows of `parent`, and whether the database changes them along with those. */
export interface Reference {
  child: Table
  parent: Table
  parentColumns: Column[]
  followsDelete: boolean
  followsUpdate: boolean
}

function configOf(table: Table): ReturnType<typeof getPostgresConfig | typeof getSQLiteConfig> {
  return is(table, PgTable) ? getPostgresConfig(table) : getSQLiteConfig(table as SQLiteTable)
}

/** In the order of the table's columns. Drizzle's relational config sees a composite key only on PostgreSQL. */
export function primaryKeyOf(table: Table): Column[] {
  const composite = configOf(table).primaryKeys.flatMap(key => key.columns.map(({ name }) => name))
  const columns = Object.values<Column>(getTableColumns(table))
  return columns.filter(column => column.primary || composite.includes(column.name))
}

const FOLLOWING_ACTIONS: unknown[] = ['cascade', 'set null', 'set default']

export function foreignKeysOf(child: Table): Reference[] {
  return configOf(child).foreignKeys.map((key) => {
    const { foreignTable, foreignColumns } = key.reference()
    return {
      child,
      parent: foreignTable,
      parentColumns: foreignColumns,
      followsDelete: FOLLOWING_ACTIONS.includes(key.onDelete),
      followsUpdate: FOLLOWING_ACTIONS.includes(key.onUpdate),
    }
  })
}

/** The tables that may change when rows of `table` are deleted, or when these columns of them are updated. */
export function tablesChangedWith(table: Table, references: Reference[], updated?: Column[]): Set<Table> {
  const isUpdated = ({ name }: Column): boolean => !!updated?.some(column => column.name === name)
  const direct = references.filter(({ parent, parentColumns, followsDelete, followsUpdate }) =>
    parent === table && (updated ? followsUpdate && parentColumns.some(isUpdated) : followsDelete))

  // The set grows while it is read.
  const changed = new Set(direct.map(({ child }) => child))
  for (const current of changed) {
    for (const { parent, child, followsDelete, followsUpdate } of references) {
      if (parent === current && (followsDelete || followsUpdate)) changed.add(child)
    }
  }
  return changed.add(table)
}
