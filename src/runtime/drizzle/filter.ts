import type { Column, SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import { isRecord } from '../shared/records'
import { badInput } from './errors'
import type { Entity, Field, Relation } from './model'
import type { Scope } from './scope'
import { all, assertColumn, assertDepth, evaluate, from, grantOf, joinOf } from './scope'

/** A caller's filter sees only what their role sees. That of a write may hold no empty condition. A rule sees everything. */
type Mode = 'read' | 'write' | 'rule'

interface Place {
  scope: Scope
  entity: Entity
  level: number
  mode: Mode
  depth: number
}

const COMPARISONS: Record<string, string> = { eq: '=', ne: '<>', lt: '<', lte: '<=', gt: '>', gte: '>=' }
const MAX_LIST = 10_000

class MissingValue extends Error {}

/** A rule as SQL. If any value in it is missing, as `context.user?.id` may be, no row passes. */
export async function ruleSQL(scope: Scope, entity: Entity, level: number, rule: unknown): Promise<SQL> {
  const filter = await evaluate(scope, rule)
  if (!isRecord(filter)) return filter === true ? sql`true` : sql`false`
  try {
    return await filterSQL({ scope, entity, level, mode: 'rule', depth: 0 }, filter, true)
  }
  catch (error) {
    if (error instanceof MissingValue) return sql`false`
    throw error
  }
}

export function visibleSQL(scope: Scope, entity: Entity, level: number): Promise<SQL> {
  return ruleSQL(scope, entity, level, grantOf(scope, entity, 'query').where)
}

/** The rows that a caller can see and has asked for. */
export async function whereSQL(scope: Scope, entity: Entity, level: number, where: unknown, mode: 'read' | 'write' = 'read'): Promise<SQL> {
  return all([await visibleSQL(scope, entity, level), await filterSQL({ scope, entity, level, mode, depth: 0 }, where ?? {}, mode === 'read')])
}

function refuseEmpty({ mode, entity }: Place): void {
  if (mode === 'rule') throw new MissingValue()
  if (mode === 'write') throw badInput(`\`where\` is missing or has an empty condition, which would reach every row of "${entity.key}". A variable may be undefined.`)
}

function entriesOf(place: Place, filter: unknown, mayBeEmpty = false): [string, unknown][] {
  const entries = isRecord(filter) ? Object.entries(filter) : [['a filter', filter] as [string, unknown]]
  const missing = entries.find(([, value]) => value == null || (Array.isArray(value) && value.includes(undefined)))
  if (missing) throw place.mode === 'rule' ? new MissingValue() : badInput(`In a filter, \`${missing[0]}\` cannot be null. Leave it out, or use \`isNull\`.`)
  if (!entries.length && !mayBeEmpty) refuseEmpty(place)
  return entries
}

async function filterSQL(place: Place, filter: unknown, mayBeEmpty = false): Promise<SQL> {
  const { scope, entity, level, mode } = place
  const conditions: SQL[] = []
  for (const [key, value] of entriesOf(place, filter, mayBeEmpty)) {
    const [field, relation] = [entity.fields.get(key), entity.relations.get(key)]
    if (key === 'AND' || key === 'OR') {
      const parts: SQL[] = []
      for (const part of value as unknown[]) parts.push(await filterSQL(place, part))
      if (key === 'AND' && !parts.length) refuseEmpty(place)
      conditions.push(key === 'AND' ? all(parts) : parts.length ? sql`(${sql.join(parts, sql` or `)})` : sql`false`)
    }
    else if (field) {
      if (mode !== 'rule') assertColumn(scope, entity, 'query', key)
      for (const [operator, operand] of entriesOf(place, value)) conditions.push(operatorSQL(place, field, entity.at(level)[key]!, operator, operand))
    }
    else if (relation) {
      for (const [quantifier, inner] of relation.isList ? entriesOf(place, value) : [['some', value] as const]) conditions.push(await relationSQL(place, relation, quantifier, inner))
    }
    else {
      throw new Error(`A filter on "${entity.key}" names "${key}", which is neither a column nor a relation.`)
    }
  }
  return all(conditions)
}

async function relationSQL(place: Place, relation: Relation, quantifier: string, filter: unknown): Promise<SQL> {
  const { scope, entity, level, mode } = place
  const { target } = relation
  if (!['some', 'every', 'none'].includes(quantifier)) throw new Error(`A filter on "${entity.key}.${relation.key}" takes some, every or none, not "${quantifier}".`)
  if (mode !== 'rule') assertDepth(scope, place.depth + 1)

  const inner = await filterSQL({ ...place, entity: target, level: level + 1, depth: place.depth + 1 }, filter, quantifier !== 'every')
  const visible = mode === 'rule' ? [] : [await visibleSQL(scope, target, level + 1)]
  // A comparison with null is neither true nor false, and such a row does not match.
  const rows = all([joinOf(entity, relation, level), ...visible, quantifier === 'every' ? sql`not coalesce(${inner}, false)` : inner])
  return sql`${sql.raw(quantifier === 'some' ? '' : 'not ')}exists (select 1 from ${from(target, level + 1)} where ${rows})`
}

function operatorSQL(place: Place, field: Field, column: Column, operator: string, operand: unknown): SQL {
  const not = sql.raw(operator.startsWith('not') ? 'not ' : '')
  if (Object.hasOwn(COMPARISONS, operator)) return sql`${column} ${sql.raw(COMPARISONS[operator]!)} ${sql.param(field.encode(operand), field.column)}`
  if (operator === 'isNull' || operator === 'isNotNull') return sql`${column} is ${sql.raw(!operand === (operator === 'isNull') ? 'not ' : '')}null`

  if (operator === 'inArray' || operator === 'notInArray') {
    const values = (operand as unknown[]).map(field.encode)
    if (values.length > MAX_LIST) throw badInput(`\`${operator}\` takes at most ${MAX_LIST} values.`)
    if (!values.length && operator === 'notInArray' && place.mode === 'write') refuseEmpty(place)
    if (!values.length) return operator === 'inArray' ? sql`false` : sql`true`
    // One parameter for the whole list, since D1 allows a hundred.
    return place.scope.isPostgres || !field.isOrdered
      ? sql`${column} ${not}in ${values.map(value => sql.param(value, field.column))}`
      : sql`${column} ${not}in (select ${field.kind === 'bigint' || field.kind === 'decimal' ? sql`cast(value as numeric)` : sql`value`} from json_each(${JSON.stringify(values.map(value => field.column.mapToDriverValue(value)))}))`
  }

  if (!['like', 'notLike', 'ilike', 'notIlike'].includes(operator)) throw new Error(`A filter on "${place.entity.key}.${field.key}" has the unknown operator "${operator}".`)
  const ignoresCase = /ilike/i.test(operator)
  if (place.scope.isPostgres) return sql`${column} ${not}${sql.raw(ignoresCase ? 'ilike' : 'like')} ${operand}`
  // SQLite's `like` ignores case, and its `glob` does not.
  return ignoresCase ? sql`${column} ${not}like ${operand} escape '\\'` : sql`${column} ${not}glob ${toGlob(operand as string)}`
}

function toGlob(pattern: string): string {
  return pattern.replace(/\\(.)|[%_*?[]/gs, (match, escaped?: string) => match === '%' ? '*' : match === '_' ? '?' : (escaped ?? match).replace(/[*?[]/, '[$&]'))
}
