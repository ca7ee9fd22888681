import { MapperKind, mapSchema, pruneSchema } from '@graphql-tools/utils'
import type { GraphQLAbstractType, GraphQLObjectType, GraphQLTypeResolver } from 'graphql'
import { defaultTypeResolver, GraphQLBoolean, GraphQLError, GraphQLSchema, isAbstractType } from 'graphql'
import { keepDefaults } from './defaults'
import { findHidden } from './hidden'
import type { Visibility } from './visibility'

export interface FilteredSchema {
  schema: GraphQLSchema
  /** Unions and interfaces that have lost a member. Only this schema keeps such a value out of a result. */
  narrowed: Set<string>
}

/**
 * The schema without what a role may not see, and without what is then empty or out of reach.
 * Nothing if no root field is left.
 */
export function filterSchema(schema: GraphQLSchema, visibility: Visibility): FilteredSchema | undefined {
  const hidden = findHidden(schema, visibility)
  const roots = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()]
  if (roots.every(root => !root || hidden.has(root.name))) return
  if (!hidden.size) return { schema, narrowed: new Set() }

  const narrowed = Object.values(schema.getTypeMap())
    .filter(isAbstractType)
    .filter(type => schema.getPossibleTypes(type).some(({ name }) => hidden.has(name)))
  const filtered = pruneSchema(removeHidden(schema, hidden))

  for (const original of narrowed) {
    const type = filtered.getType(original.name)
    if (isAbstractType(type)) type.resolveType = refusingHidden(original, schema, hidden)
  }
  keepDefaults(filtered, schema, hidden)
  return {
    schema: new GraphQLSchema({ ...filtered.toConfig(), assumeValid: true }),
    narrowed: new Set(narrowed.map(({ name }) => name)),
  }
}

function removeHidden(schema: GraphQLSchema, hidden: Set<string>): GraphQLSchema {
  const query = schema.getQueryType()!
  return mapSchema(schema, {
    [MapperKind.TYPE]: (type) => {
      if (!hidden.has(type.name)) return
      if (type.name !== query.name) return null
      // A schema must have a query.
      const ObjectType = query.constructor as typeof GraphQLObjectType
      return new ObjectType({ name: query.name, fields: { _empty: { type: GraphQLBoolean } } })
    },
    [MapperKind.COMPOSITE_FIELD]: (field, name, type) => {
      if (hidden.has(`${type}.${name}`)) return null
      const visibleArgs = Object.entries(field.args ?? {}).filter(([arg]) => !hidden.has(`${type}.${name}(${arg}:)`))
      return { ...field, args: Object.fromEntries(visibleArgs) }
    },
    [MapperKind.INPUT_OBJECT_FIELD]: (_, name, type) => hidden.has(`${type}.${name}`) ? null : undefined,
  })
}

function refusingHidden(
  type: GraphQLAbstractType,
  schema: GraphQLSchema,
  hidden: Set<string>,
): GraphQLTypeResolver<unknown, unknown> {
  return async (value, context, info) => {
    const resolveType = type.resolveType ?? defaultTypeResolver
    const name = await resolveType(value, context, { ...info, schema }, type)
    if (name && hidden.has(name)) {
      throw new GraphQLError('This value is of a type that you cannot see.', { extensions: { code: 'FORBIDDEN' } })
    }
    return name
  }
}
