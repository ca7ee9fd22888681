import type { Column, Table } from 'drizzle-orm'
import { aliasedTable, createTableRelationsHelpers, extractTablesRelationalConfig, getTableColumns, is, Many, normalizeRelation } from 'drizzle-orm'
import type { Codec } from './columns'
import { codecOf } from './columns'

export interface Field extends Codec {
  key: string
  column: Column
}

export interface Relation {
  key: string
  target: Entity
  isList: boolean
  /** Pairs of a column here and one in the target. */
  on: [here: string, there: string][]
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
  isPostgres: boolean
}

export const pascal = (name: string): string => name.replace(/(?:^|[\W_]+)(\w)/g, (_, letter: string) => letter.toUpperCase())

export function fault(message: string): never {
  throw new Error(`createDrizzleSchema: ${message}`)
}

export function buildModel(module: Record<string, unknown>, exclude: { tables?: string[], relations?: string[] } = {}): Model {
  const { tables, tableNamesMap } = extractTablesRelationalConfig(module, createTableRelationsHelpers)
  const unknown = [
    ...exclude.tables?.filter(name => !tables[name]) ?? [],
    ...exclude.relations?.filter(name => !tables[name.split('.')[0]!]?.relations[name.split('.')[1]!]) ?? [],
  ]
  if (unknown.length) fault(`\`exclude\` names "${unknown[0]}", which does not exist.`)

  const entities = new Map(Object.entries(tables).filter(([key]) => !exclude.tables?.includes(key)).map(([key, config]): [string, Entity] => {
    const table = module[key] as Table
    const fields = new Map(Object.entries(config.columns).map(([name, column]) => [name, { ...codecOf(column), key: name, column }]))
    const invalid = [key, ...fields.keys()].find(name => !/^(?!__|AND$|OR$)[a-z_]\w*$/i.test(name) && !/^(?:and|or)$/.test(name))
    if (invalid) fault(`"${invalid}" in table "${key}" cannot be a GraphQL name. Give it another key in the Drizzle table.`)

    const aliases = [config.columns]
    const at = (level: number): Record<string, Column> => aliases[level] ??= { ...getTableColumns(aliasedTable(table, `_${level}`)) }
    const primaryKey = [...fields.values()].filter(({ column }) => config.primaryKey.some(({ name }) => name === column.name))
    return [key, { key, typeName: pascal(key), table, fields, relations: new Map(), primaryKey, at }]
  }))

  const keyOf = ({ fields }: Entity, { name }: Column): string => [...fields.values()].find(({ column }) => column.name === name)!.key
  for (const entity of entities.values()) {
    for (const [key, relation] of Object.entries(tables[entity.key]!.relations)) {
      const target = [...entities.values()].find(({ table }) => table === relation.referencedTable)
      if (!target || exclude.relations?.includes(`${entity.key}.${key}`)) continue
      if (entity.fields.has(key)) fault(`"${entity.key}.${key}" is both a column and a relation. Rename or exclude the relation.`)
      const { fields, references } = normalizeRelation(tables, tableNamesMap, relation)
      entity.relations.set(key, { key, target, isList: is(relation, Many), on: fields.map((column, index) => [keyOf(entity, column), keyOf(target, references[index]!)]) })
    }
  }

  const dialects = new Set([...entities.values()].flatMap(({ fields }) => [...fields.values()].map(({ column }) => /^(?:Pg|SQLite)/.exec(column.columnType)?.[0])))
  if (dialects.size !== 1 || dialects.has(undefined)) fault('`tables` must hold PostgreSQL tables or SQLite tables. Pass the whole module: `import * as tables`.')
  return { entities, isPostgres: dialects.has('Pg') }
}
