import type { GraphQLFieldConfig, GraphQLFieldConfigMap } from 'graphql'
import {
  DirectiveLocation,
  GraphQLDirective,
  GraphQLInt,
  GraphQLNonNull,
  GraphQLObjectType,
  GraphQLSchema,
  GraphQLString,
  specifiedDirectives,
} from 'graphql'
import { SUMMARIZES } from '../server/core/selected-types'
import type { SourceRules } from '../server/core/source-rules'
import { markOrigins, newSourceId } from '../server/core/source-rules'
import { readAggregate, readCount } from './aggregates'
import { DEFAULT_MAX_ROWS } from './budget'
import { fault } from './errors'
import { LEAVES, listOf } from './leaves'
import type { Entity, Model } from './model'
import { buildModel } from './model'
import { createTypeRegistry } from './names'
import type { DrizzleSchemaOptions, Hook, HookName, RowLimit } from './options'
import type { Action } from './permissions'
import { resolvePermissions } from './permissions'
import { readRows } from './reads'
import type { Runner } from './resolvers'
import { createResolvers } from './resolvers'
import type { Settings } from './scope'
import type { TypeFactory } from './types'
import { createTypes, memberCoordinates } from './types'
import { deleteRows, insertRows, updateRows } from './writes'

type Options = Omit<DrizzleSchemaOptions<unknown>, 'permissions' | 'hooks' | 'exclude'>

interface RootField extends Pick<GraphQLFieldConfig<unknown, unknown>, 'type' | 'args' | 'extensions'> {
  name: string
  operation: HookName
  run: Runner
}

const summarizes = new GraphQLDirective({
  name: SUMMARIZES,
  description: 'A query that selects this field is refreshed by a mutation that returns the type.',
  locations: [DirectiveLocation.FIELD_DEFINITION],
  args: { type: { type: new GraphQLNonNull(GraphQLString) } },
})

/** CRUD for Drizzle tables, as an ordinary local source that follows `context.role`. */
export function createDrizzleSchema<Tables extends Record<string, unknown>>(
  options: DrizzleSchemaOptions<Tables>,
): GraphQLSchema {
  const { db, maxRows = DEFAULT_MAX_ROWS } = options
  const model = buildModel(options.tables, options.exclude)
  const entities = [...model.entities.values()]
  const roles = resolvePermissions(options.permissions, model)
  if (typeof db !== 'function') {
    fault('`db` must be a function that gives the database, such as `context => context.db`.')
  }
  if (!Number.isSafeInteger(maxRows) || maxRows < 1) fault('`maxRows` must be a whole number, 1 or more.')
  const hooks = (options.hooks ?? {}) as Record<string, Partial<Record<HookName, Hook>> | undefined>
  const unhooked = Object.keys(hooks).find(key => !model.entities.has(key))
  if (unhooked) fault(`\`hooks.${unhooked}\` is not a table.`)

  const settings = settingsOf(options, model)
  const resolvers = createResolvers({ settings, roles, maxRows, db })
  const hasMutations = options.mutations !== false
  const scalarNames = entities.flatMap(({ fields }) => [...fields.values()].map(({ kind }) => LEAVES[kind].name))
  const registry = createTypeRegistry(entities, ['Query', ...hasMutations ? ['Mutation'] : [], ...scalarNames])
  const types = createTypes(registry, [...roles.values()], resolvers.relation)

  const roots: Record<'Query' | 'Mutation', GraphQLFieldConfigMap<unknown, unknown>> = { Query: {}, Mutation: {} }
  for (const entity of entities) {
    const fields = queryFields(entity, types, options)
    if (hasMutations) fields.push(...mutationFields(entity, types, options))
    for (const { name, operation, run, ...config } of fields) {
      const action: Action = operation === 'count' || operation === 'aggregate' ? 'query' : operation
      const root = action === 'query' ? 'Query' : 'Mutation'
      const coordinate = `${root}.${name}`
      if (Object.hasOwn(roots[root], name)) {
        fault(`Two fields would be called "${coordinate}". Change \`suffixes\`, or exclude a table.`)
      }

      roots[root][name] = { ...config, resolve: resolvers.root(entity, action, run, hooks[entity.key]?.[operation]) }
      types.gates.set(coordinate, (grants) => {
        const grant = grants?.get(entity)?.[action]
        return operation === 'aggregate' ? grant?.aggregate : grant
      })
      if (operation === 'count') types.disclosures.push({ field: coordinate, tellsOf: memberCoordinates(entity) })
    }
  }

  const rules: SourceRules = {
    id: settings.id,
    names: [...roles.keys()],
    hidden(role) {
      const closed = [...types.gates].filter(([, gate]) => !gate(roles.get(role)))
      return new Set(closed.map(([coordinate]) => coordinate))
    },
    disclosures: types.disclosures,
    rowTypes: entities.map(({ typeName }) => typeName),
  }
  const schema = new GraphQLSchema({
    query: new GraphQLObjectType({ name: 'Query', fields: roots.Query }),
    mutation: hasMutations ? new GraphQLObjectType({ name: 'Mutation', fields: roots.Mutation }) : undefined,
    directives: [...specifiedDirectives, summarizes],
    extensions: { roles: rules },
  })
  markOrigins(schema, rules)
  return schema
}

function settingsOf(options: Options, model: Model): Settings {
  const limit = rowLimit('limit', options.limit, { default: 100, max: 1000 })
  return {
    id: newSourceId(),
    model,
    isPostgres: model.dialect === 'PostgreSQL',
    relationDepth: options.relationDepth ?? 4,
    limit,
    relationLimit: rowLimit('relationLimit', options.relationLimit, limit),
  }
}

function rowLimit(option: string, given: Partial<RowLimit> = {}, base: RowLimit): RowLimit {
  const max = given.max ?? Math.max(base.max, given.default ?? 0)
  const limit = { max, default: given.default ?? Math.min(base.default, max) }
  const isValid = [limit.default, max].every(Number.isSafeInteger) && limit.default >= 1 && limit.default <= max
  if (!isValid) fault(`\`${option}\` needs whole numbers, with 1 ≤ default ≤ max.`)
  return limit
}

function queryFields(entity: Entity, types: TypeFactory, { suffixes = {} }: Options): RootField[] {
  const { list = '', single = 'Single', count = 'Count', aggregate = 'Aggregate' } = suffixes
  const { key, typeName } = entity
  const row = types.row(entity)
  const args = types.listArgs(entity)
  const { limit, ...singleArgs } = args
  const totals = types.aggregate(entity)
  const summary = {
    args: { where: { type: types.filter(entity) } },
    extensions: { directives: { [SUMMARIZES]: { type: typeName } } },
  }
  const readSingle: Runner = async call => (await readRows({ ...call, args: { ...call.args, limit: 1 } }))[0]

  const fields: RootField[] = [
    { name: key + list, operation: 'query', run: readRows, type: new GraphQLNonNull(listOf(row)), args },
    { name: key + single, operation: 'query', run: readSingle, type: row, args: singleArgs },
    { name: key + count, operation: 'count', run: readCount, type: new GraphQLNonNull(GraphQLInt), ...summary },
  ]
  if (totals) {
    const type = new GraphQLNonNull(totals)
    fields.push({ name: key + aggregate, operation: 'aggregate', run: readAggregate, type, ...summary })
  }
  return fields
}

function mutationFields(entity: Entity, types: TypeFactory, { suffixes = {} }: Options): RootField[] {
  const { single = 'Single' } = suffixes
  const { typeName } = entity
  const row = types.row(entity)
  const rows = new GraphQLNonNull(listOf(row))
  const input = types.input(entity, 'insert')
  const one = { type: new GraphQLNonNull(input) }
  const many = { type: new GraphQLNonNull(listOf(input)) }
  const set = { type: new GraphQLNonNull(types.input(entity, 'update')) }
  const where = { type: new GraphQLNonNull(types.filter(entity)) }
  const insertSingle: Runner = async call => (await insertRows(call))[0]
  const insertName = `insertInto${typeName}`

  return [
    { name: insertName, operation: 'insert', run: insertRows, type: rows, args: { values: many } },
    { name: insertName + single, operation: 'insert', run: insertSingle, type: row, args: { values: one } },
    { name: `update${typeName}`, operation: 'update', run: updateRows, type: rows, args: { set, where } },
    { name: `deleteFrom${typeName}`, operation: 'delete', run: deleteRows, type: rows, args: { where } },
  ]
}
