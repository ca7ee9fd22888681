// From the schema's side of a field to TypeScript's.
import type { GraphQLLeafType, GraphQLObjectType, GraphQLOutputType, GraphQLSchema } from 'graphql'
import { getNullableType, isEnumType, isListType, isNonNullType, SchemaMetaFieldDef, TypeMetaFieldDef } from 'graphql'
import type { ScalarTypes } from '../scalars'
import type { TypeNode, TypeTable } from './type-table'

export const BUILT_IN = new Map([
  ['ID', 'string'],
  ['String', 'string'],
  ['Int', 'number'],
  ['Float', 'number'],
  ['Boolean', 'boolean'],
])

/** Nothing for an unknown field, which `ignoreRules` can let through and which execution leaves out. */
export function fieldType(
  schema: GraphQLSchema,
  parent: GraphQLObjectType,
  name: string,
): GraphQLOutputType | undefined {
  const metaFields = parent === schema.getQueryType() ? [SchemaMetaFieldDef, TypeMetaFieldDef] : []
  return (parent.getFields()[name] ?? metaFields.find(field => field.name === name))?.type
}

export function leafName(type: GraphQLLeafType, scalars: Map<string, ScalarTypes>): string {
  if (isEnumType(type)) return type.name
  return scalars.get(type.name)?.output ?? BUILT_IN.get(type.name) ?? 'unknown'
}

/** Puts the lists and nulls of `type` around the type of its values. */
export function wrap(value: TypeNode, type: GraphQLOutputType, table: TypeTable): TypeNode {
  const bare = getNullableType(type)
  const present = isListType(bare) ? table.type(['Array<', wrap(value, bare.ofType, table), '>']) : value
  return isNonNullType(type) ? present : table.union([present, table.type(['null'])])
}
