import type { GraphQLFieldConfigArgumentMap, GraphQLFieldResolver, GraphQLInputFieldConfigMap, GraphQLInputType, GraphQLLeafType, GraphQLNamedType, GraphQLOutputType } from 'graphql'
import { GraphQLBoolean, GraphQLEnumType, GraphQLFloat, GraphQLInputObjectType, GraphQLInt, GraphQLList, GraphQLNonNull, GraphQLObjectType, GraphQLString } from 'graphql'
import type { Entity, Field, Relation } from './model'
import { pascal } from './model'
import type { Action, Grants } from './permissions'
import { AGGREGATES, hasExtremes, isSummable } from './reads'
import { SCALARS } from './scalars'
import type { Row } from './select'

/** Whether a role may see a field. Fields that have none are seen by all who can reach them. */
export type Gate = (grants: Grants | undefined) => unknown

export interface TypeFactory {
  gates: Map<string, Gate>
  row: (entity: Entity) => GraphQLObjectType
  filter: (entity: Entity) => GraphQLInputObjectType
  listArgs: (entity: Entity) => GraphQLFieldConfigArgumentMap
  input: (entity: Entity, action: 'insert' | 'update') => GraphQLInputObjectType
  aggregate: (entity: Entity) => GraphQLObjectType | undefined
}

const LEAVES = { ...SCALARS, int: GraphQLInt, float: GraphQLFloat, boolean: GraphQLBoolean, text: GraphQLString, string: GraphQLString, enum: GraphQLString }

export const listOf = <Type extends GraphQLNamedType>(type: Type): GraphQLList<GraphQLNonNull<Type>> => new GraphQLList(new GraphQLNonNull(type))

export function createTypes(roles: Grants[], resolveRelation: (entity: Entity, relation: Relation) => GraphQLFieldResolver<Row, unknown>): TypeFactory {
  const gates = new Map<string, Gate>()
  const made = new Map<string, GraphQLNamedType>()
  const named = <Type extends GraphQLNamedType>(name: string, make: (name: string) => Type): Type => (made.get(name) ?? made.set(name, make(name)).get(name)) as Type

  /** Fields from entries of a name, a gate and a config. */
  function gated<Config>(type: string, entries: [string, Gate | undefined, Config][]): Record<string, Config> {
    for (const [name, gate] of entries) if (gate) gates.set(`${type}.${name}`, gate)
    return Object.fromEntries(entries.map(([name, , config]) => [name, config]))
  }
  const may = (entity: Entity, action: Action, column?: string): Gate => grants => column ? grants?.get(entity)?.[action]?.columns.has(column) : grants?.get(entity)?.[action]
  const mayFollow = (entity: Entity, { target }: Relation): Gate => grants => may(entity, 'query')(grants) && may(target, 'query')(grants)
  const fieldsOf = (entity: Entity): Field[] => [...entity.fields.values()]

  function leaf(entity: Entity, { kind, item, key }: Field): GraphQLLeafType {
    // A value such as "in-progress" is no GraphQL name, and stays a string so that it stays as it is.
    if (kind !== 'enum' || !item.enumValues!.every(value => /^(?!__|true$|false$|null$)[a-zA-Z_]\w*$/.test(value))) return LEAVES[kind]
    const shared = (item as { enum?: { enumName: string } }).enum?.enumName
    return named(`${shared ? pascal(shared) : entity.typeName + pascal(key)}Enum`, name => new GraphQLEnumType({ name, values: Object.fromEntries(item.enumValues!.map(value => [value, {}])) }))
  }
  function valueType(entity: Entity, field: Field, isRequired = false): GraphQLInputType & GraphQLOutputType {
    let type: GraphQLLeafType | GraphQLList<never> = leaf(entity, field)
    for (let level = 0; level < field.dimensions; level++) type = new GraphQLList(type as never)
    return isRequired ? new GraphQLNonNull(type) : type
  }

  function operators(entity: Entity, field: Field): GraphQLInputObjectType {
    const type = leaf(entity, field)
    const isOpaque = field.dimensions || field.kind === 'json'
    const [hasOrder, hasPatterns] = [field.isOrdered && field.kind !== 'boolean' && field.kind !== 'enum', field.kind === 'text']
    const prefix = isOpaque ? 'Null' : hasPatterns ? 'String' : `${type.name}${type === GraphQLString ? 'Value' : ''}${!hasOrder && (type === GraphQLString || field.kind === 'bigint') ? 'Equality' : ''}`
    const each = (names: string[], operand: GraphQLInputType): GraphQLInputFieldConfigMap => Object.fromEntries(names.map(name => [name, { type: operand }]))
    return named(`${prefix}Condition`, name => new GraphQLInputObjectType({
      name,
      fields: {
        ...!isOpaque && { ...each(['eq', 'ne', ...hasOrder ? ['lt', 'lte', 'gt', 'gte'] : []], type), ...each(['inArray', 'notInArray'], listOf(type)) },
        ...!isOpaque && hasPatterns && each(['like', 'notLike', 'ilike', 'notIlike'], type),
        ...each(['isNull', 'isNotNull'], GraphQLBoolean),
      },
    }))
  }

  const filter = (entity: Entity): GraphQLInputObjectType => named(`${entity.typeName}Filter`, name => new GraphQLInputObjectType({
    name,
    fields: () => gated<{ type: GraphQLInputType }>(name, [
      ...fieldsOf(entity).map(field => [field.key, may(entity, 'query', field.key), { type: operators(entity, field) }]),
      ...[...entity.relations.values()].map(relation => [relation.key, mayFollow(entity, relation), { type: (relation.isList ? quantifiers : filter)(relation.target) }]),
      ...['AND', 'OR'].map(key => [key, may(entity, 'query'), { type: listOf(filter(entity)) }]),
    ] as never),
  }))
  const quantifiers = (entity: Entity): GraphQLInputObjectType => named(`${entity.typeName}ListFilter`, name => new GraphQLInputObjectType({
    name,
    fields: () => Object.fromEntries(['some', 'every', 'none'].map(key => [key, { type: filter(entity) }])),
  }))

  function listArgs(entity: Entity): GraphQLFieldConfigArgumentMap {
    const direction = named('OrderDirection', name => new GraphQLEnumType({ name, values: { asc: {}, desc: {} } }))
    const sortable = fieldsOf(entity).filter(field => field.isOrdered)
    const orderBy = sortable.length && named(`${entity.typeName}OrderBy`, name => new GraphQLInputObjectType({
      name,
      fields: gated(name, sortable.map(({ key }) => [key, may(entity, 'query', key), { type: direction }])),
    }))
    return { where: { type: filter(entity) }, ...orderBy && { orderBy: { type: listOf(orderBy) } }, limit: { type: GraphQLInt }, offset: { type: GraphQLInt } }
  }

  // A role that writes to a table and reads no column of it still needs a type for its mutations to return.
  const writesBlindly = (entity: Entity): Gate => grants => !grants?.get(entity)?.query?.columns.size && grants?.get(entity)?.insert
  const row = (entity: Entity): GraphQLObjectType => named(entity.typeName, name => new GraphQLObjectType({
    name,
    fields: () => gated(name, [
      ...fieldsOf(entity).map(field => [field.key, may(entity, 'query', field.key), { type: valueType(entity, field, field.column.notNull) }]),
      ...[...entity.relations.values()].map(relation => [relation.key, mayFollow(entity, relation), {
        // A to-one is nullable even with a foreign key, since a rule may hide its row.
        type: relation.isList ? new GraphQLNonNull(listOf(row(relation.target))) : row(relation.target),
        args: relation.isList ? listArgs(relation.target) : {},
        resolve: resolveRelation(entity, relation),
      }]),
      ...roles.some(writesBlindly(entity)) ? [['_empty', writesBlindly(entity), { type: GraphQLBoolean }]] : [],
    ] as never),
  }))

  function input(entity: Entity, action: 'insert' | 'update'): GraphQLInputObjectType {
    const grants = roles.flatMap(role => role.get(entity)?.insert ?? [])
    // All roles share the type, so a column is required only if none may leave it to a preset.
    const isRequired = ({ column, key }: Field): boolean => action === 'insert' && column.notNull && !column.hasDefault
      && grants.every(({ columns, preset }) => columns.has(key) && (typeof preset === 'function' ? columns.size < entity.fields.size : !Object.hasOwn(preset ?? {}, key)))
    const writable = fieldsOf(entity).filter(({ column }) => !column.generated && column.generatedIdentity?.type !== 'always')
    return named(`${entity.typeName}${pascal(action)}Input`, name => new GraphQLInputObjectType({
      name,
      fields: gated(name, writable.map(field => [field.key, may(entity, action, field.key), { type: valueType(entity, field, isRequired(field)) }])),
    }))
  }

  function aggregate(entity: Entity): GraphQLObjectType | undefined {
    const group = (suffix: string, fields: Field[], typeOf: (field: Field) => GraphQLLeafType): GraphQLObjectType | 0 => fields.length && named(entity.typeName + suffix, name => new GraphQLObjectType({
      name,
      fields: gated(name, fields.map(field => [field.key, may(entity, 'query', field.key), { type: typeOf(field) }])),
    })) as GraphQLObjectType | 0
    const totals = group('Totals', fieldsOf(entity).filter(isSummable), ({ kind }) => kind === 'int' || kind === 'float' ? GraphQLFloat : SCALARS.decimal)
    const extremes = group('Extremes', fieldsOf(entity).filter(hasExtremes), field => leaf(entity, field))
    const fields = AGGREGATES.flatMap((key, index) => [index < 2 ? totals : extremes].flatMap(type => type ? [[key, { type: new GraphQLNonNull(type) }]] : []))
    return fields.length ? new GraphQLObjectType({ name: `${entity.typeName}Aggregate`, fields: Object.fromEntries(fields) }) : undefined
  }

  return { gates, row, filter, listArgs, input, aggregate }
}
