import type { GraphQLFieldConfig, GraphQLFieldConfigMap, GraphQLResolveInfo } from 'graphql'
import { DirectiveLocation, GraphQLDirective, GraphQLInt, GraphQLNonNull, GraphQLObjectType, GraphQLSchema, GraphQLString, specifiedDirectives } from 'graphql'
import { SUMMARIZES } from '../server/core/selected-types'
import { roleOf } from '../server/core/steps'
import type { SchemaRoles } from '../server/roles/rules'
import type { Database } from './database'
import { explainFailure } from './errors'
import type { Entity } from './model'
import { buildModel, fault } from './model'
import type { Args, DrizzleSchemaOptions, Hook, HookCall, HookName, RowLimit } from './options'
import type { Action } from './permissions'
import { resolvePermissions } from './permissions'
import type { Call } from './reads'
import { readAggregate, readCount, readRelation, readRows } from './reads'
import type { Scope, Settings } from './scope'
import { grantOf } from './scope'
import { RELATIONS } from './select'
import { createTypes, listOf } from './types'
import { deleteRows, insertRows, updateRows } from './writes'

type Field = Pick<GraphQLFieldConfig<unknown, unknown>, 'type' | 'args' | 'extensions'>
type Runner = (call: Call) => Promise<unknown>

const summarizes = new GraphQLDirective({
  name: SUMMARIZES,
  description: 'A query that selects this field is refreshed by a mutation that returns the type.',
  locations: [DirectiveLocation.FIELD_DEFINITION],
  args: { type: { type: new GraphQLNonNull(GraphQLString) } },
})

function rowLimit(option: string, given: Partial<RowLimit> = {}, base: RowLimit): RowLimit {
  const max = given.max ?? Math.max(base.max, given.default ?? 0)
  const limit = { max, default: given.default ?? Math.min(base.default, max) }
  if (![limit.default, max].every(Number.isSafeInteger) || limit.default < 1 || limit.default > max) fault(`\`${option}\` needs whole numbers, with 1 ≤ default ≤ max.`)
  return limit
}

/** CRUD for Drizzle tables, as an ordinary local source that follows `context.role`. */
export function createDrizzleSchema<Tables extends Record<string, unknown>>(options: DrizzleSchemaOptions<Tables>): GraphQLSchema {
  const model = buildModel(options.tables, options.exclude)
  const roles = resolvePermissions(options.permissions, model)
  if (typeof options.db !== 'function') fault('`db` must be a function that gives the database, such as `context => context.db`.')
  const limit = rowLimit('limit', options.limit, { default: 100, max: 1000 })
  const settings: Settings = { isPostgres: model.isPostgres, relationDepth: options.relationDepth ?? 4, limit, relationLimit: rowLimit('relationLimit', options.relationLimit, limit) }
  const hooks = (options.hooks ?? {}) as Record<string, Partial<Record<HookName, Hook>> | undefined>
  const unhooked = Object.keys(hooks).find(key => !model.entities.has(key))
  if (unhooked) fault(`\`hooks.${unhooked}\` is not a table.`)

  const scopeOf = (context: unknown): Scope => ({ ...settings, context, grants: roles.get(roleOf(context as never ?? {})), rules: new Map() })
  async function run(runner: Runner, entity: Entity, args: Args, scope: Scope, info: GraphQLResolveInfo): Promise<unknown> {
    const db = await options.db(scope.context as never) as Database
    return runner({ db, scope, entity, args, info }).catch((error) => {
      const columns = Object.values(scope.grants?.get(entity) ?? {}).flatMap(grant => grant === scope.grants!.get(entity)!.delete ? [] : [...grant.columns])
      throw explainFailure(error, entity.key, [...new Set(columns)])
    })
  }

  const types = createTypes([...roles.values()], (entity, relation) => (row, args, context, info) => {
    const loaded = row[RELATIONS]?.[info.path.key]
    return loaded === undefined ? run(call => readRelation(call, relation, row), entity, args, scopeOf(context), info) : loaded
  })

  const roots: Record<'Query' | 'Mutation', GraphQLFieldConfigMap<unknown, unknown>> = { Query: {}, Mutation: {} }
  function add(entity: Entity, operation: HookName, name: string, field: Field, runner: Runner): void {
    const action: Action = operation === 'count' || operation === 'aggregate' ? 'query' : operation
    const root = action === 'query' ? 'Query' : 'Mutation'
    if (Object.hasOwn(roots[root], name)) fault(`Two fields would be called "${root}.${name}". Change \`suffixes\`, or exclude a table.`)
    types.gates.set(`${root}.${name}`, grants => operation === 'aggregate' ? grants?.get(entity)?.query?.aggregate : grants?.get(entity)?.[action])

    const { before, after, resolve } = hooks[entity.key]?.[operation] ?? {}
    roots[root][name] = {
      ...field,
      async resolve(_, args: Args, context, info) {
        const scope = scopeOf(context)
        grantOf(scope, entity, action)
        const call = { args, context, info } as HookCall
        call.args = await before?.(call) as Args | undefined ?? call.args
        const runDefault = (given = call.args): Promise<unknown> => run(runner, entity, given, scope, info)
        const result = await (resolve ? resolve(call, runDefault) : runDefault())
        const replacement = await after?.(result, call)
        return replacement === undefined ? result : replacement
      },
    }
  }

  const { list = '', single = 'Single', count = 'Count', aggregate = 'Aggregate' } = options.suffixes ?? {}
  for (const entity of model.entities.values()) {
    const { key, typeName } = entity
    const [row, rows] = [types.row(entity), new GraphQLNonNull(listOf(types.row(entity)))]
    const [where, { limit: _, ...singleArgs }] = [{ type: types.filter(entity) }, types.listArgs(entity)]
    const totals = types.aggregate(entity)
    const summary = { args: { where }, extensions: { directives: { [SUMMARIZES]: { type: typeName } } } }
    add(entity, 'query', key + list, { type: rows, args: types.listArgs(entity) }, readRows)
    add(entity, 'query', key + single, { type: row, args: singleArgs }, async call => (await readRows({ ...call, args: { ...call.args, limit: 1 } }))[0])
    add(entity, 'count', key + count, { type: new GraphQLNonNull(GraphQLInt), ...summary }, readCount)
    if (totals) add(entity, 'aggregate', key + aggregate, { type: new GraphQLNonNull(totals), ...summary }, readAggregate)
    if (options.mutations === false) continue

    const [values, required] = [types.input(entity, 'insert'), { type: new GraphQLNonNull(where.type) }]
    add(entity, 'insert', `insertInto${typeName}`, { type: rows, args: { values: { type: new GraphQLNonNull(listOf(values)) } } }, insertRows)
    add(entity, 'insert', `insertInto${typeName}${single}`, { type: row, args: { values: { type: new GraphQLNonNull(values) } } }, async call => (await insertRows(call))[0])
    add(entity, 'update', `update${typeName}`, { type: rows, args: { set: { type: new GraphQLNonNull(types.input(entity, 'update')) }, where: required } }, updateRows)
    add(entity, 'delete', `deleteFrom${typeName}`, { type: rows, args: { where: required } }, deleteRows)
  }

  const hidden: SchemaRoles['hidden'] = role => new Set([...types.gates].filter(([, gate]) => !gate(roles.get(role))).map(([coordinate]) => coordinate))
  return new GraphQLSchema({
    query: new GraphQLObjectType({ name: 'Query', fields: roots.Query }),
    mutation: options.mutations === false ? undefined : new GraphQLObjectType({ name: 'Mutation', fields: roots.Mutation }),
    directives: [...specifiedDirectives, summarizes],
    extensions: { roles: { names: [...roles.keys()], hidden } satisfies SchemaRoles },
  })
}
