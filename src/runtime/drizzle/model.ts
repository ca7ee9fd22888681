import type { Column, TablesRelationalConfig } from 'drizzle-orm'
import {
  aliasedTable,
  createTableRelationsHelpers,
  extractTablesRelationalConfig,
  getTableColumns,
  is,
  Many,
  normalizeRelation,
  One,
  Table,
} from 'drizzle-orm'
import type { Codec } from './columns'
import { codecOf } from './columns'
import type { Reference } from './constraints'
import { foreignKeysOf, primaryKeyOf } from './constraints'
import { dialectOf } from './drivers'
import { fault } from './errors'

export interface Field extends Codec {
  key: string
  column: Column
}

export interface Relation {
  key: string
  source: Entity
  target: Entity
  isList: boolean
  /** The columns of the source, and those of the target that must equal them. */
  sourceKey: Field[]
  targetKey: Field[]
}

/** A table, under the name by which its module exports it. */
export interface Entity {
  key: string
  typeName: string
  table: Table
  fields: Map<string, Field>
  relations: Map<string, Relation>
  primaryKey: Field[]
  /** Its columns under the alias for one level of nesting. Level 0 has no alias. */
  at: (level: number) => Record<string, Column>
}

export interface Model {
  entities: Map<string, Entity>
  /** Between all tables, excluded ones too. */
  references: Reference[]
  dialect: 'PostgreSQL' | 'SQLite'
}

interface Exclusions {
  tables?: string[]
  relations?: string[]
}

export function pascal(name: string): string {
  return name.replace(/(?:^|[\W_]+)(\w)/g, (_, letter: string) => letter.toUpperCase())
}

export function buildModel(module: Record<string, unknown>, exclude: Exclusions = {}): Model {
  const allTables = Object.values(module ?? {}).filter(value => is(value, Table))
  const dialect = checkDialect(allTables)
  const { tables, tableNamesMap } = extractTablesRelationalConfig(module, createTableRelationsHelpers)
  checkExclusions(exclude, tables)

  const included = Object.keys(tables).filter(key => !exclude.tables?.includes(key))
  const entities = new Map(included.map(key => [key, toEntity(key, module[key] as Table)]))

  for (const source of entities.values()) {
    for (const [key, relation] of Object.entries(tables[source.key]!.relations)) {
      const target = [...entities.values()].find(({ table }) => table === relation.referencedTable)
      if (!target || exclude.relations?.includes(`${source.key}.${key}`)) continue
      if (source.fields.has(key)) {
        fault(`"${source.key}.${key}" is both a column and a relation. Rename or exclude the relation.`)
      }

      const { fields, references } = normalizeRelation(tables, tableNamesMap, relation)
      const sourceKey = fields.map(column => fieldOf(source, column))
      const targetKey = references.map(column => fieldOf(target, column))
      source.relations.set(key, { key, source, target, isList: is(relation, Many), sourceKey, targetKey })
    }
  }
  return { entities, dialect, references: referencesOf(allTables, tables) }
}

function checkDialect(tables: Table[]): Model['dialect'] {
  const dialects = [...new Set(tables.map(dialectOf))]
  const unsupported = dialects.find(name => name && name !== 'PostgreSQL' && name !== 'SQLite')
  if (unsupported) fault(`${unsupported} is not supported. \`tables\` must hold PostgreSQL tables or SQLite tables.`)
  if (dialects.length !== 1 || !dialects[0]) {
    fault('`tables` must hold PostgreSQL tables or SQLite tables. Pass the whole module: `import * as tables`.')
  }
  return dialects[0] as Model['dialect']
}

function checkExclusions(exclude: Exclusions, tables: TablesRelationalConfig): void {
  const isRelation = ([table, relation]: string[]): boolean => !!tables[table!]?.relations[relation!]
  const unknownTable = exclude.tables?.find(name => !tables[name])
  const unknown = unknownTable ?? exclude.relations?.find(name => !isRelation(name.split('.')))
  if (unknown) fault(`\`exclude\` names "${unknown}", which does not exist.`)
}

function toEntity(key: string, table: Table): Entity {
  const columns: Record<string, Column> = getTableColumns(table)
  const fields = new Map<string, Field>()
  for (const [name, column] of Object.entries(columns)) fields.set(name, { ...codecOf(column), key: name, column })
  const isName = (name: string): boolean => /^(?!__|AND$|OR$)[a-zA-Z_]\w*$/.test(name)
  const invalid = [key, ...fields.keys()].find(name => !isName(name))
  if (invalid) {
    fault(`"${invalid}" in table "${key}" cannot be a GraphQL name. Give it another key in the Drizzle table.`)
  }

  const aliases = [columns]
  const at: Entity['at'] = level => aliases[level] ??= { ...getTableColumns(aliasedTable(table, `_${level}`)) }
  const primaryKey = primaryKeyOf(table).map(column => fieldOf({ fields }, column))
  return { key, typeName: pascal(key), table, fields, relations: new Map(), primaryKey, at }
}

function fieldOf({ fields }: Pick<Entity, 'fields'>, { name }: Column): Field {
  return [...fields.values()].find(({ column }) => column.name === name)!
}

function referencesOf(tables: Table[], config: TablesRelationalConfig): Reference[] {
  const declared = tables.flatMap(foreignKeysOf)
  // A relation may stand for a foreign key that only the database knows, with any action.
  const assumed = Object.values(config).flatMap(({ relations }) => Object.values(relations)).flatMap((relation) => {
    const { sourceTable: child, referencedTable: parent } = relation
    const parentColumns = is(relation, One) && relation.config?.references
    if (!parentColumns || declared.some(key => key.child === child && key.parent === parent)) return []
    return { child, parent, parentColumns, followsDelete: true, followsUpdate: true }
  })
  return [...declared, ...assumed]
}
