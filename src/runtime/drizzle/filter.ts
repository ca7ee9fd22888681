import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import { isPlainObject, isRecord } from '../shared/records'
import { FILTER_SIZES } from './budget'
import type { Condition } from './conditions'
import { combine, joinCanFail, underRule } from './conditions'
import { badInput } from './errors'
import { requireConsent } from './guards'
import type { Entity, Field, Relation } from './model'
import { operatorCondition } from './operators'
import type { Scope } from './scope'
import { assertColumn, assertDepth, evaluate, grantOf } from './scope'
import { all, any, columnsAt, commas, pairwiseEqual, tableAt } from './sql'

/**
 * A caller's filter sees only what their role sees, and that of a write may hold no empty condition.
 * A rule sees all.
 */
type Mode = 'read' | 'write' | 'rule'

interface Place {
  scope: Scope
  entity: Entity
  level: number
  mode: Mode
  /** How many relations the filter has followed to here. */
  depth: number
  /** Inside `none`, where a condition that matches nothing selects everything. */
  isNegated: boolean
  /** Shared by all parts of one filter. */
  count: { relations: number }
}

const QUANTIFIERS = ['some', 'every', 'none']

// PostgreSQL plans each `exists` as a join, which takes seconds for a hundred. Those after the first few stay
// subqueries.
const MAX_JOINED_RELATIONS = 8

function topOf(scope: Scope, entity: Entity, level: number, mode: Mode): Place {
  return { scope, entity, level, mode, depth: 0, isNegated: false, count: { relations: 0 } }
}

class MissingValue extends Error {}

/**
 * A rule as SQL, or nothing if every row passes.
 * If a value in it is missing, as `context.user?.id` may be, no row does.
 */
export async function ruleSQL(scope: Scope, entity: Entity, level: number, rule: unknown): Promise<SQL | undefined> {
  const filter = await evaluate(scope, rule)
  if (filter === true) return
  if (!isRecord(filter)) return sql`false`
  try {
    return combine(await conditionsOf(topOf(scope, entity, level, 'rule'), filter, true), all).sql
  }
  catch (error) {
    if (error instanceof MissingValue) return sql`false`
    throw error
  }
}

export function visibleSQL(scope: Scope, entity: Entity, level: number): Promise<SQL | undefined> {
  scope.entitiesRead.add(entity)
  return ruleSQL(scope, entity, level, grantOf(scope, entity, 'query').where)
}

/** A caller's `where`. Its conditions must go through `underRule`. */
export function callerConditions(
  scope: Scope,
  entity: Entity,
  level: number,
  where: unknown,
  mode: 'read' | 'write',
): Promise<Condition[]> {
  return conditionsOf(topOf(scope, entity, level, mode), where ?? {}, mode === 'read')
}

/** The rows that a caller can see and has asked for. */
export async function whereSQL(
  scope: Scope,
  entity: Entity,
  level: number,
  where: unknown,
  mode: 'read' | 'write',
): Promise<SQL> {
  return underRule(await visibleSQL(scope, entity, level), await callerConditions(scope, entity, level, where, mode))
}

function refuseEmpty({ mode, entity }: Place): void {
  if (mode === 'rule') throw new MissingValue()
  if (mode === 'read') return
  throw badInput(
    `\`where\` is missing or has an empty condition, which would reach every row of "${entity.key}". `
    + 'A variable may be undefined. To mean every row, say so, as with `isNotNull: true` on a key.',
  )
}

function entriesOf(place: Place, filter: unknown, mayBeEmpty = false): [string, unknown][] {
  const entries: [string, unknown][] = isRecord(filter) ? Object.entries(filter) : [['a filter', filter]]
  const isMissing = (value: unknown): boolean => [value].flat().some(item => item == null)
  const missing = entries.find(([, value]) => isMissing(value))
  if (missing && place.mode === 'rule') throw new MissingValue()
  if (missing) throw badInput(`In a filter, \`${missing[0]}\` cannot be null. Leave it out, or use \`isNull\`.`)

  // A promise that a rule forgot to await has no keys either.
  if (!entries.length && !(mayBeEmpty && isPlainObject(filter))) refuseEmpty(place)
  return entries
}

function spend({ scope, mode }: Place, size: number, operand?: unknown): void {
  if (mode !== 'rule') scope.budget.spendOnFilter(size, operand)
}

/** The conditions of a filter, all of which must hold. */
async function conditionsOf(place: Place, filter: unknown, mayBeEmpty = false): Promise<Condition[]> {
  const { entity } = place
  const entries = entriesOf(place, filter, mayBeEmpty)
  if (!entries.length && !mayBeEmpty) spend(place, FILTER_SIZES.condition)

  const conditions: Condition[][] = []
  for (const [key, value] of entries) {
    const field = entity.fields.get(key)
    const relation = entity.relations.get(key)
    if (key === 'AND' || key === 'OR') conditions.push(await groupConditions(place, key, value as unknown[]))
    else if (field) conditions.push(await columnConditions(place, field, value))
    else if (relation) conditions.push(await relationConditions(place, relation, value))
    else throw new Error(`A filter on "${entity.key}" names "${key}", which is neither a column nor a relation.`)
  }
  return conditions.flat()
}

/** For a list that is empty, and so always holds or never does. */
function refuseIfWidening(place: Place, holds: boolean): void {
  if (place.mode === 'write' && holds !== place.isNegated) refuseEmpty(place)
}

async function groupConditions(place: Place, key: 'AND' | 'OR', filters: unknown[]): Promise<Condition[]> {
  if (!filters.length) {
    spend(place, FILTER_SIZES.condition)
    if (key === 'AND') refuseEmpty(place)
    else refuseIfWidening(place, false)
  }
  const parts: Condition[][] = []
  for (const filter of filters) parts.push(await conditionsOf(place, filter))
  return key === 'AND' ? parts.flat() : [combine(parts.map(part => combine(part, all)), any)]
}

async function columnConditions(place: Place, field: Field, operators: unknown): Promise<Condition[]> {
  const { scope, entity, level, mode } = place
  if (mode !== 'rule') assertColumn(scope, entity, 'query', field.key)
  const entries = entriesOf(place, operators)
  if (!entries.length) spend(place, FILTER_SIZES.condition)

  // A row's key is its address, and asking for a row by it tells nothing of the other columns.
  const isEquality = entries.every(([operator]) => operator === 'eq' || operator === 'inArray')
  const isAddress = isEquality && entity.primaryKey.includes(field)
  if (mode !== 'rule' && !isAddress) await requireConsent(scope, entity, field)

  return entries.map(([operator, operand]) => {
    const isList = operator === 'inArray' || operator === 'notInArray'
    if (isList && !(operand as unknown[]).length) refuseIfWidening(place, operator === 'notInArray')
    const condition = operatorCondition(scope, field, entity.at(level)[field.key]!, operator, operand)
    if (!condition) throw new Error(`A filter on "${entity.key}.${field.key}" has the unknown operator "${operator}".`)

    spend(place, FILTER_SIZES.condition, operand)
    for (const item of isList ? operand as unknown[] : []) spend(place, FILTER_SIZES.listItem, item)
    return condition
  })
}

async function relationConditions(place: Place, relation: Relation, value: unknown): Promise<Condition[]> {
  const quantified: [string, unknown][] = relation.isList ? entriesOf(place, value) : [['some', value]]
  if (!quantified.length) spend(place, FILTER_SIZES.condition)
  const conditions: Condition[] = []
  for (const [quantifier, filter] of quantified) {
    if (!QUANTIFIERS.includes(quantifier)) {
      const coordinate = `${place.entity.key}.${relation.key}`
      throw new Error(`A filter on "${coordinate}" takes some, every or none, not "${quantifier}".`)
    }
    conditions.push(await quantifiedCondition(place, relation, quantifier, filter))
  }
  return conditions
}

async function quantifiedCondition(
  place: Place,
  relation: Relation,
  quantifier: string,
  filter: unknown,
): Promise<Condition> {
  const { scope, entity, level, mode } = place
  const { target } = relation
  const isRule = mode === 'rule'
  const isNegated = quantifier === 'none' ? !place.isNegated : place.isNegated
  const inside: Place = { ...place, entity: target, level: level + 1, depth: place.depth + 1, isNegated }
  if (!isRule) assertDepth(scope, inside.depth)
  spend(place, FILTER_SIZES.relation)
  scope.entitiesRead.add(target)

  // `{}` asks whether there is a related row. In a write, it is what an undefined variable leaves behind.
  const mayBeEmpty = quantifier !== 'every' && mode !== 'write'
  const matching = await conditionsOf(inside, filter, mayBeEmpty)
  // A comparison with null is neither true nor false, and such a row does not match.
  const failing = (parts: SQL[]): SQL => sql`not coalesce(${all(parts)}, false)`
  const conditions = quantifier === 'every' ? [combine(matching, failing)] : matching

  const visible = isRule ? undefined : await visibleSQL(scope, target, inside.level)
  if (!isRule) {
    // What middleware keeps out of the relation is not there for a filter either.
    const { where } = await requireConsent(scope, entity, relation)
    if (where) conditions.push(...await conditionsOf({ ...inside, mode: 'read' }, where, true))
  }

  const exists = existsSQL(place, relation, visible, conditions)
  const canFail = joinCanFail(relation) || conditions.some(condition => condition.canFail)
  return { sql: quantifier === 'some' ? exists : sql`not ${exists}`, canFail }
}

function existsSQL(
  { scope, level, depth, count }: Place,
  relation: Relation,
  visible: SQL | undefined,
  conditions: Condition[],
): SQL {
  const here = columnsAt(relation.source, level, relation.sourceKey)
  const there = columnsAt(relation.target, level + 1, relation.targetKey)
  const table = tableAt(relation.target, level + 1)

  // SQLite runs a correlated subquery for each outer row, so lists within lists would multiply. This form runs once.
  if (!scope.isPostgres && relation.isList && depth >= 2) {
    const keys = sql`select ${commas(there)} from ${table} where ${underRule(visible, conditions)}`
    return sql`coalesce((${commas(here)}) in (${keys}), false)`
  }
  const join: Condition = { sql: pairwiseEqual(there, here), canFail: joinCanFail(relation) }
  const exists = sql`exists (select 1 from ${table} where ${underRule(visible, [join, ...conditions])})`
  count.relations++
  return count.relations > MAX_JOINED_RELATIONS ? sql`coalesce(${exists}, false)` : exists
}
