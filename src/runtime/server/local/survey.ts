import type { FieldNode, GraphQLAbstractType, GraphQLField, GraphQLObjectType, GraphQLOutputType, GraphQLScalarType, GraphQLSchema, SelectionSetNode } from 'graphql'
import { getNamedType, isAbstractType, isNonNullType, isObjectType, isScalarType, isSpecifiedScalarType } from 'graphql'
import type { Fragments } from '../core/selection'
import { collectFields, subselections } from '../core/selection'

export type Field = GraphQLField<unknown, unknown>

/** What graphql-jit would generate code for. */
export interface Survey {
  size: number
  /** With their coordinates. */
  fields: Map<Field, string>
  objects: Set<GraphQLObjectType>
  abstracts: Set<GraphQLAbstractType>
  scalars: Set<GraphQLScalarType>
  nodes: Set<FieldNode>
}

/** Expands a query by concrete type, as graphql-jit does. Gives nothing where that is too large, or where it would go wrong. */
export function surveyQuery(schema: GraphQLSchema, root: SelectionSetNode, fragments: Fragments, budget: number): Survey | undefined {
  const survey: Survey = { size: 0, fields: new Map(), objects: new Set(), abstracts: new Set(), scalars: new Set(), nodes: new Set() }
  const claims = new Map<string, string>()
  const claim = (name: string, meaning: string): boolean => (claims.get(name) ?? claims.set(name, meaning).get(name)) === meaning

  function visitObject(type: GraphQLObjectType, sets: SelectionSetNode[], path: string[], keys: string): boolean {
    // It calls `isTypeOf` with the value alone.
    if (type.isTypeOf && type.isTypeOf.length > 1) return false
    survey.objects.add(type)
    survey.size++

    for (const [key, nodes] of collectFields(sets, fragments, { on: { type, schema } })) {
      const name = nodes[0]!.name.value
      // Its tables are plain objects with response keys for keys.
      if (++survey.size > budget || key in Object.prototype) return false
      if (name === '__typename') continue
      const field = type.getFields()[name]
      // Introspection resolves fields that every schema shares.
      if (!field) return false

      const here = [...path, key]
      const coordinate = `${type.name}.${name}`
      // It names resolvers and their `info` by joining names, and keeps one nullability for each response key.
      if (!claim(`resolver ${type.name}${name}`, coordinate) || !claim(`info ${here.join('_')}`, here.join('.'))) return false
      if (!claim(`null ${keys}.${key}`, nullability(field.type))) return false

      survey.fields.set(field, coordinate)
      nodes.forEach(node => survey.nodes.add(node))
      if (!visitType(field.type, subselections(nodes), here, `${keys}.${key}`)) return false
    }
    return survey.size <= budget
  }

  function visitType(wrapped: GraphQLOutputType, sets: SelectionSetNode[], path: string[], keys: string): boolean {
    const type = getNamedType(wrapped)
    if (isObjectType(type)) return visitObject(type, sets, path, keys)
    if (isScalarType(type) && !isSpecifiedScalarType(type)) survey.scalars.add(type)
    if (!isAbstractType(type)) return true
    survey.abstracts.add(type)
    return schema.getPossibleTypes(type).every(object => visitObject(object, sets, [...path, object.name], keys))
  }

  return visitObject(schema.getQueryType()!, [root], [], '') ? survey : undefined
}

function nullability(type: GraphQLOutputType): string {
  return 'ofType' in type ? `${isNonNullType(type) ? '!' : '['}${nullability(type.ofType)}` : ''
}
