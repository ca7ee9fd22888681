import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import type { GraphQLResolveInfo } from 'graphql'
import { exactInSQLite } from './columns'
import type { Database } from './database'
import { selectJSON } from './database'
import { forbidden } from './errors'
import { whereSQL } from './filter'
import type { Entity, Field, Relation } from './model'
import type { Args } from './options'
import type { Scope } from './scope'
import { all, assertColumn, from, grantOf } from './scope'
import type { Row } from './select'
import { fieldsBelow, jsonArray, project, rowsSQL } from './select'

export interface Call {
  db: Database
  scope: Scope
  entity: Entity
  args: Args
  info: GraphQLResolveInfo
}

export async function readRows({ db, scope, entity, args, info }: Call, conditions?: SQL[], limits = scope.limit): Promise<Row[]> {
  const row = await project(scope, entity, 1, info.fieldNodes, info)
  return (await selectJSON(db, scope, row.sql, await rowsSQL(scope, entity, 1, args, limits, conditions))).map(row.decode)
}

/** A relation of a row that a hook or a module made, and that so came without it. */
export async function readRelation(call: Call, { key, target, on, isList }: Relation, parent: Row): Promise<unknown> {
  const missing = on.find(([here]) => parent[here] === undefined)
  if (missing) throw new Error(`"${call.entity.key}.${key}" cannot be loaded for a row without "${missing[0]}".`)
  const join = all(on.map(([here, there]) => sql`${target.at(1)[there]} = ${sql.param(parent[here], call.entity.fields.get(here)!.column)}`))
  const rows = await readRows({ ...call, entity: target, args: isList ? call.args : { limit: 1 } }, [join], call.scope.relationLimit)
  return isList ? rows : rows[0]
}

async function summarize({ db, scope, entity, args }: Call, expressions: SQL[]): Promise<unknown[]> {
  const array = jsonArray(scope, [sql`count(*)`, ...expressions])
  const [json] = await selectJSON(db, scope, array.sql, sql`${from(entity, 1)} where ${await whereSQL(scope, entity, 1, args.where)}`)
  return array.decode(json)
}

export async function readCount(call: Call): Promise<unknown> {
  return (await summarize(call, []))[0]
}

export const AGGREGATES = ['sum', 'avg', 'min', 'max'] as const

export const isSummable = ({ kind, isOrdered }: Field): boolean => isOrdered && ['int', 'float', 'bigint', 'decimal'].includes(kind)
export const hasExtremes = (field: Field): boolean => isSummable(field) || (field.isOrdered && ['text', 'date', 'timestamp'].includes(field.kind))

export async function readAggregate(call: Call): Promise<object> {
  const { scope, entity, info } = call
  if (!grantOf(scope, entity, 'query').aggregate) throw forbidden(`Your role may not aggregate "${entity.key}".`)
  const wanted = [...fieldsBelow(info.fieldNodes, info).values()].flatMap(nodes => [...fieldsBelow(nodes, info).values()].flatMap(([node]) => {
    const [aggregate, field] = [AGGREGATES.find(name => name === nodes[0]!.name.value), entity.fields.get(node!.name.value)]
    if (aggregate && field) assertColumn(scope, entity, 'query', field.key)
    return aggregate && field ? [{ aggregate, field, isExtreme: aggregate === 'min' || aggregate === 'max' }] : []
  }))

  const [, ...values] = await summarize(call, wanted.map(({ aggregate, field, isExtreme }) => {
    const value = sql`${sql.raw(aggregate)}(${entity.at(1)[field.key]})`
    return isExtreme ? field.read(value) : scope.isPostgres ? sql`${value}::text` : exactInSQLite(value)
  }))
  const result: Record<string, Row> = { sum: {}, avg: {}, min: {}, max: {} }
  wanted.forEach(({ aggregate, field, isExtreme }, index) => result[aggregate]![field.key] = isExtreme ? field.decode(values[index]) : values[index])
  return result
}
