// The GraphQL types of a column's values, and of the conditions on it.
import type {
  GraphQLInputFieldConfigMap,
  GraphQLInputType,
  GraphQLLeafType,
  GraphQLNamedType,
  GraphQLOutputType,
} from 'graphql'
import {
  GraphQLBoolean,
  GraphQLEnumType,
  GraphQLFloat,
  GraphQLInputObjectType,
  GraphQLInt,
  GraphQLList,
  GraphQLNonNull,
  GraphQLString,
} from 'graphql'
import type { Entity, Field } from './model'
import { pascal } from './model'
import type { TypeRegistry } from './names'
import { SCALARS } from './scalars'

export const LEAVES = {
  ...SCALARS,
  int: GraphQLInt,
  float: GraphQLFloat,
  boolean: GraphQLBoolean,
  text: GraphQLString,
  string: GraphQLString,
  enum: GraphQLString,
}

type ValueType = GraphQLInputType & GraphQLOutputType

export function listOf<Type extends GraphQLNamedType>(type: Type): GraphQLList<GraphQLNonNull<Type>> {
  return new GraphQLList(new GraphQLNonNull(type))
}

export function leafType(named: TypeRegistry, entity: Entity, { kind, item, key }: Field): GraphQLLeafType {
  const values = item.enumValues ?? []
  // A value such as "in-progress" is no GraphQL name, and stays a string so that it stays as it is.
  const isName = (value: string): boolean => /^(?!__|true$|false$|null$)[a-zA-Z_]\w*$/.test(value)
  if (kind !== 'enum' || !values.every(isName)) return LEAVES[kind]

  const shared = (item as { enum?: { enumName: string } }).enum?.enumName
  const wantedName = `${shared ? pascal(shared) : entity.typeName + pascal(key)}Enum`
  const config = Object.fromEntries(values.map(value => [value, {}]))
  return named(wantedName, `enum ${values.toSorted()}`, name => new GraphQLEnumType({ name, values: config }))
}

export function valueType(named: TypeRegistry, entity: Entity, field: Field, isRequired: boolean): ValueType {
  let type: GraphQLLeafType | GraphQLList<ValueType> = leafType(named, entity, field)
  for (let level = 0; level < field.dimensions; level++) type = new GraphQLList(type as ValueType)
  return (isRequired ? new GraphQLNonNull(type) : type) as ValueType
}

export function conditionType(named: TypeRegistry, entity: Entity, field: Field): GraphQLInputObjectType {
  const type = leafType(named, entity, field)
  const isOpaque = field.dimensions > 0 || field.kind === 'json'
  const hasOrder = field.isOrdered && field.kind !== 'boolean' && field.kind !== 'enum'
  const hasPatterns = field.kind === 'text'

  function prefix(): string {
    if (isOpaque) return 'Null'
    if (hasPatterns) return 'String'
    // These types have a condition with an order and one without.
    if (type === GraphQLString) return hasOrder ? 'StringValue' : 'StringValueEquality'
    return field.kind === 'bigint' && !hasOrder ? 'BigIntEquality' : type.name
  }

  const each = (operators: string[], operand: GraphQLInputType): GraphQLInputFieldConfigMap =>
    Object.fromEntries(operators.map(operator => [operator, { type: operand }]))
  const comparisons = {
    ...each(['eq', 'ne'], type),
    ...hasOrder && each(['lt', 'lte', 'gt', 'gte'], type),
    ...each(['inArray', 'notInArray'], listOf(type)),
    ...hasPatterns && each(['like', 'notLike', 'ilike', 'notIlike'], type),
  }
  const fields = { ...!isOpaque && comparisons, ...each(['isNull', 'isNotNull'], GraphQLBoolean) }
  return named(`${prefix()}Condition`, 'condition', name => new GraphQLInputObjectType({ name, fields }))
}
