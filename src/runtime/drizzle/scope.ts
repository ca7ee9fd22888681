import type { GraphQLResolveInfo } from 'graphql'
import type { Execution, GuardVerdict } from '../server/core/execution'
import { originFor } from '../server/core/source-rules'
import type { Budget } from './budget'
import type { Connection } from './database'
import { badInput, forbidden } from './errors'
import type { Entity, Field, Model } from './model'
import type { Args, RowLimit } from './options'
import type { Action, Grant, Grants } from './permissions'

export interface Settings {
  /** The source's id, for the origins of its fields. */
  id: string
  model: Model
  isPostgres: boolean
  relationDepth: number
  limit: RowLimit
  relationLimit: RowLimit
}

/** One root field of one caller. */
export interface Scope extends Settings {
  context: unknown
  info: GraphQLResolveInfo
  connection: Connection
  grants: Grants | undefined
  /** Shared with the other fields of the operation. */
  budget: Budget
  /** Absent where the app executes the schema by itself. */
  execution: Execution | undefined
  /** The results of rule functions, each of which runs once. */
  rules: Map<unknown, unknown>
  /** What middleware has said of each column or relation, likewise. */
  verdicts: Map<object, Promise<GuardVerdict>>
  /** Every table that its SQL names so far. */
  entitiesRead: Set<Entity>
}

export interface Call {
  scope: Scope
  entity: Entity
  args: Args
}

export function grantOf({ grants }: Pick<Scope, 'grants'>, entity: Entity, action: Action): Grant {
  const grant = grants?.get(entity)?.[action]
  if (!grant) throw forbidden(`Your role may not ${action} "${entity.key}".`)
  return grant
}

/** A role's schema hides these already. This is for a schema that is executed by itself. */
export function assertColumn(scope: Scope, entity: Entity, action: Action, column: string): void {
  if (!grantOf(scope, entity, action).columns.has(column)) {
    throw forbidden(`Your role may not ${action} "${entity.key}.${column}".`)
  }
}

/** Whether neither `permissions` nor `roles` hides a column from the caller. */
export function canSee(scope: Scope, entity: Entity, { key }: Field): boolean {
  const isGranted = !!scope.grants?.get(entity)?.query?.columns.has(key)
  return isGranted && !scope.execution?.hiddenFields?.has(originIn(scope, entity, key))
}

/** Whether a table has rows or columns that the caller may not see. */
export function hidesAnything(scope: Scope, entity: Entity): boolean {
  if (grantOf(scope, entity, 'query').where !== true) return true
  return [...entity.fields.values()].some(field => !canSee(scope, entity, field))
}

export function originIn(scope: Scope, entity: Entity, key: string): string {
  return originFor(scope, `${entity.typeName}.${key}`)
}

export function assertDepth({ relationDepth }: Scope, depth: number): void {
  if (depth > relationDepth) throw badInput(`Relations may nest at most ${relationDepth} deep. See \`relationDepth\`.`)
}

export function evaluate({ rules, context, execution }: Scope, rule: unknown): unknown {
  if (typeof rule !== 'function') return rule
  if (execution) execution.isPersonal = true
  if (!rules.has(rule)) rules.set(rule, rule(context))
  return rules.get(rule)
}

/** Tells the response cache which tables are about to be read. */
export async function announceReads({ execution, entitiesRead }: Scope): Promise<void> {
  await execution?.beforeRead?.([...entitiesRead].map(({ typeName }) => typeName))
}
