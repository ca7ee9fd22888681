import type { GraphQLFieldResolver, GraphQLResolveInfo } from 'graphql'
import type { Context } from '../server/core/caller'
import { executionOf } from '../server/core/execution'
import { fingerprint } from '../server/core/fingerprint'
import { markPlain } from '../server/core/source-rules'
import { roleOf } from '../server/core/steps'
import { isPlainObject } from '../shared/records'
import type { Budget } from './budget'
import { createBudget } from './budget'
import type { Database } from './database'
import { connect } from './database'
import { explainFailure } from './errors'
import type { Row } from './loader'
import { RELATIONS } from './loader'
import type { Entity, Relation } from './model'
import type { Args, Hook, HookCall } from './options'
import type { Action, Grants } from './permissions'
import type { InScope, RelationLoaders } from './relations'
import { assertHasKey, createRelationLoader } from './relations'
import type { Call, Scope, Settings } from './scope'
import { canSee, grantOf } from './scope'

export type Runner = (call: Call) => Promise<unknown>

export interface Resolvers {
  root: (entity: Entity, action: Action, runner: Runner, hook?: Hook) => GraphQLFieldResolver<unknown, unknown>
  relation: (relation: Relation) => GraphQLFieldResolver<Row, unknown>
}

interface Source {
  settings: Settings
  roles: Map<string, Grants>
  maxRows: number
  db: (context: HookCall['context']) => unknown
}

/** What the fields of one operation share. */
interface OperationState {
  budget: Budget
  loaders: RelationLoaders
}

export function createResolvers({ settings, roles, maxRows, db }: Source): Resolvers {
  const operations = new WeakMap<object, OperationState>()
  const grantsOf = (context: unknown): Grants | undefined => roles.get(roleOf((context ?? {}) as Context))

  function stateOf(context: unknown, info: GraphQLResolveInfo): OperationState {
    // A context may serve several operations. Outside the gateway, the coerced variables are what each has of its own.
    const operation = executionOf(context) ?? info.variableValues
    if (!operations.has(operation)) operations.set(operation, { budget: createBudget(maxRows), loaders: new Map() })
    return operations.get(operation)!
  }

  function scopeFor(entity: Entity, context: unknown, info: GraphQLResolveInfo): InScope {
    const execution = executionOf(context)
    const needsPrimary = info.operation.operation === 'mutation' || !!execution?.needsLatest
    const { budget } = stateOf(context, info)

    return async (task) => {
      const database = await db(context as HookCall['context']) as Database
      const scope: Scope = {
        ...settings,
        context,
        info,
        execution,
        budget,
        connection: connect(database, settings.model.dialect, needsPrimary),
        grants: grantsOf(context),
        rules: new Map(),
        verdicts: new Map(),
        entitiesRead: new Set(),
      }
      return task(scope).catch((error: unknown) => {
        throw explainFailure(error, entity.key, nameableColumns(scope, entity))
      })
    }
  }

  const root: Resolvers['root'] = (entity, action, runner, { before, after, resolve } = {}) => {
    return markPlain(async (_, args: Args, context, info) => {
      grantOf({ grants: grantsOf(context) }, entity, action)
      const call = { args, context, info } as HookCall
      call.args = await before?.(call) as Args | undefined ?? call.args

      const inScope = scopeFor(entity, context, info)
      const runDefault = (args = call.args): Promise<unknown> => inScope(scope => runner({ scope, entity, args }))
      const result = await (resolve ? resolve(call, runDefault) : runDefault())
      const replacement = await after?.(result, call)
      return replacement === undefined ? result : replacement
    })
  }

  const relation: Resolvers['relation'] = relation => markPlain((parent, args: Args, context, info) => {
    const loaded = parent[RELATIONS]?.[info.path.key]
    if (loaded && loaded.plannedArgs === undefined) return loaded.value
    const askedArgs = fingerprint(args)
    if (loaded?.plannedArgs === askedArgs) return loaded.value

    assertHasKey(relation, parent)
    const { loaders } = stateOf(context, info)
    if (!loaders.has(info.fieldNodes)) loaders.set(info.fieldNodes, new Map())
    const byArgs = loaders.get(info.fieldNodes)!
    const key = `${relation.source.key}.${relation.key} ${askedArgs}`
    if (!byArgs.has(key)) {
      byArgs.set(key, createRelationLoader(relation, copyOf(args), scopeFor(relation.source, context, info)))
    }
    return byArgs.get(key)!.load(parent)
  })

  return { root, relation }
}

/** The columns that an error may name: those that the caller sees or writes. */
function nameableColumns(scope: Scope, entity: Entity): string[] {
  const { insert, update } = scope.grants?.get(entity) ?? {}
  return [...entity.fields.values()]
    .filter(field => canSee(scope, entity, field) || insert?.columns.has(field.key) || update?.columns.has(field.key))
    .map(({ key }) => key)
}

/** Middleware may change a variable's object in place for the next parent, before this one's batch has run. */
function copyOf<Value>(value: Value): Value {
  if (Array.isArray(value)) return value.map(copyOf) as Value
  if (!isPlainObject(value)) return value
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copyOf(item)])) as Value
}
