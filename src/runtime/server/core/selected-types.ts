import type { ASTNode, GraphQLSchema } from 'graphql'
import { getNamedType, isAbstractType, isObjectType, Kind, TypeInfo, visit, visitWithTypeInfo } from 'graphql'

/** `@summarizes(type: "Orders")` marks a field, such as a count, that changes with a type which it does not return. */
export const SUMMARIZES = 'summarizes'

/** The object types, but for the roots, that a document's results can hold or summarize, whatever the data. */
export function selectedTypes(node: ASTNode, schema: GraphQLSchema): Set<string> {
  const types = new Set<string>()
  const roots: unknown[] = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()]
  const typeInfo = new TypeInfo(schema)
  visit(node, visitWithTypeInfo(typeInfo, {
    Field() {
      const type = getNamedType(typeInfo.getType())
      const objects = isAbstractType(type) ? schema.getPossibleTypes(type) : isObjectType(type) ? [type] : []
      for (const object of objects) if (!roots.includes(object)) types.add(object.name)
      const mark = typeInfo.getFieldDef()?.astNode?.directives?.find(({ name }) => name.value === SUMMARIZES)
      const summarized = mark?.arguments?.[0]?.value
      if (summarized?.kind === Kind.STRING) types.add(summarized.value)
    },
  }))
  return types
}
