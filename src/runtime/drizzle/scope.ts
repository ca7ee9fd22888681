import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import { badInput, forbidden } from './errors'
import type { Entity, Relation } from './model'
import type { RowLimit } from './options'
import type { Action, Grant, Grants } from './permissions'

export interface Settings {
  isPostgres: boolean
  relationDepth: number
  limit: RowLimit
  relationLimit: RowLimit
}

/** One root field of one caller. */
export interface Scope extends Settings {
  context: unknown
  grants: Grants | undefined
  /** The results of rule functions, each of which runs once. */
  rules: Map<unknown, unknown>
}

export function grantOf({ grants }: Scope, entity: Entity, action: Action): Grant {
  const grant = grants?.get(entity)?.[action]
  if (!grant) throw forbidden(`Your role may not ${action} "${entity.key}".`)
  return grant
}

/** A role's view hides these already. This is for a schema that is executed by itself. */
export function assertColumn(scope: Scope, entity: Entity, action: Action, column: string): void {
  if (!grantOf(scope, entity, action).columns.has(column)) throw forbidden(`Your role may not ${action} "${entity.key}.${column}".`)
}

export function assertDepth({ relationDepth }: Scope, depth: number): void {
  if (depth > relationDepth) throw badInput(`Relations may nest at most ${relationDepth} deep. See \`relationDepth\`.`)
}

export function evaluate({ rules, context }: Scope, rule: unknown): unknown {
  if (typeof rule !== 'function') return rule
  if (!rules.has(rule)) rules.set(rule, rule(context))
  return rules.get(rule)
}

export const from = ({ table }: Entity, level: number): SQL => sql`${table} ${sql.identifier(`_${level}`)}`

export const all = (conditions: SQL[]): SQL => conditions.length ? sql`(${sql.join(conditions, sql` and `)})` : sql`true`

/** Ties a relation's rows, one level down, to the row at `level`. */
export function joinOf(entity: Entity, { target, on }: Relation, level: number): SQL {
  return all(on.map(([here, there]) => sql`${target.at(level + 1)[there]} = ${entity.at(level)[here]}`))
}
