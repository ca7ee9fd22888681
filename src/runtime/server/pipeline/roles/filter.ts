import { MapperKind, mapSchema, pruneSchema } from '@graphql-tools/utils'
import type { GraphQLAbstractType, GraphQLField, GraphQLInterfaceType, GraphQLObjectType, GraphQLType, GraphQLTypeResolver } from 'graphql'
import { defaultTypeResolver, getNamedType, GraphQLBoolean, GraphQLError, GraphQLSchema, isAbstractType, isInputObjectType, isInterfaceType, isIntrospectionType, isObjectType, isRequiredArgument, isRequiredInputField, isUnionType } from 'graphql'
import { keepDefaults } from './defaults'
import { fieldAliases } from '../../core/coordinates'
import type { Visibility } from './visibility'

export interface FilteredSchema {
  schema: GraphQLSchema
  /** Unions and interfaces that have lost a member. Only this schema keeps such a value out of a result. */
  narrowed: Set<string>
}

type Composite = GraphQLObjectType | GraphQLInterfaceType

/** What must go: the names of types, and the coordinates of fields, arguments and input fields. */
function findHidden(schema: GraphQLSchema, { allows, denies }: Visibility): Set<string> {
  const types = Object.values(schema.getTypeMap()).filter(type => !isIntrospectionType(type))
  const hidden = new Set<string>()
  const isGone = (type: GraphQLType): boolean => hidden.has(getNamedType(type).name)

  function isFieldHidden(type: Composite, field: GraphQLField<unknown, unknown>): boolean {
    // A rule for an interface holds for its implementations, and an interface shows only what all of them show.
    const above = fieldAliases(type, field.name)
    const below = isInterfaceType(type) ? schema.getPossibleTypes(type).filter(object => !isGone(object)).map(({ name }) => `${name}.${field.name}`) : []
    for (const { name, type: input } of field.args) {
      if (isGone(input) || above.some(at => denies(`${at}(${name}:)`)) || below.some(at => hidden.has(`${at}(${name}:)`))) hidden.add(`${above[0]}(${name}:)`)
    }
    return above.some(denies) || (!!allows && !below.length && !above.some(allows)) || below.some(at => hidden.has(at))
      || isGone(field.type) || field.args.some(arg => isRequiredArgument(arg) && hidden.has(`${above[0]}(${arg.name}:)`))
  }

  function sweep(candidates: typeof types): void {
    for (const type of candidates) {
      const at = ({ name }: { name: string }): string => `${type.name}.${name}`
      if (isUnionType(type) && type.getTypes().every(isGone)) hidden.add(type.name)
      if (isInputObjectType(type)) {
        const fields = Object.values(type.getFields())
        const lost = fields.filter(field => denies(at(field)) || isGone(field.type))
        for (const field of lost) hidden.add(at(field))
        if (lost.length === fields.length || lost.some(isRequiredInputField)) hidden.add(type.name)
      }
      if (isObjectType(type) || isInterfaceType(type)) {
        const fields = Object.values(type.getFields())
        for (const field of fields) if (isFieldHidden(type, field)) hidden.add(at(field))
        if (fields.every(field => hidden.has(at(field)))) hidden.add(type.name)
      }
    }
  }

  // Interfaces wait until the rest has settled, so that a type that is about to go takes none of their fields with it.
  const settle = (step: () => void): void => {
    for (let size = -1; size !== hidden.size; step()) size = hidden.size
  }
  settle(() => {
    settle(() => sweep(types.filter(type => !isInterfaceType(type))))
    sweep(types.filter(isInterfaceType))
  })
  return hidden
}

/** The schema without what a role may not see, and without what is then empty or out of reach. Nothing if no root field is left. */
export function filterSchema(schema: GraphQLSchema, visibility: Visibility): FilteredSchema | undefined {
  const hidden = findHidden(schema, visibility)
  const query = schema.getQueryType()!
  if ([query, schema.getMutationType(), schema.getSubscriptionType()].every(root => !root || hidden.has(root.name))) return
  if (!hidden.size) return { schema, narrowed: new Set() }

  const narrowed = Object.values(schema.getTypeMap()).filter(type => isAbstractType(type) && schema.getPossibleTypes(type).some(({ name }) => hidden.has(name)))
  const filtered = pruneSchema(mapSchema(schema, {
    [MapperKind.TYPE]: (type) => {
      if (!hidden.has(type.name)) return
      // A schema must have a query.
      return type.name === query.name ? new (query.constructor as typeof GraphQLObjectType)({ name: query.name, fields: { _empty: { type: GraphQLBoolean } } }) : null
    },
    [MapperKind.COMPOSITE_FIELD]: (field, name, type) => hidden.has(`${type}.${name}`)
      ? null
      : { ...field, args: Object.fromEntries(Object.entries(field.args ?? {}).filter(([arg]) => !hidden.has(`${type}.${name}(${arg}:)`))) },
    [MapperKind.INPUT_OBJECT_FIELD]: (_, name, type) => hidden.has(`${type}.${name}`) ? null : undefined,
  }))

  for (const original of narrowed as GraphQLAbstractType[]) {
    const type = filtered.getType(original.name)
    if (isAbstractType(type)) type.resolveType = refusingHidden(original, schema, hidden)
  }
  keepDefaults(filtered, schema, hidden)
  return { schema: new GraphQLSchema({ ...filtered.toConfig(), assumeValid: true }), narrowed: new Set(narrowed.map(({ name }) => name)) }
}

function refusingHidden(type: GraphQLAbstractType, schema: GraphQLSchema, hidden: Set<string>): GraphQLTypeResolver<unknown, unknown> {
  return async (value, context, info) => {
    const name = await (type.resolveType ?? defaultTypeResolver)(value, context, { ...info, schema }, type)
    if (name && hidden.has(name)) throw new GraphQLError('This value is of a type that you cannot see.', { extensions: { code: 'FORBIDDEN' } })
    return name
  }
}
