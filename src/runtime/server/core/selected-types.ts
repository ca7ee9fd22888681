import type { ASTNode, GraphQLSchema } from 'graphql'
import { getNamedType, isAbstractType, isObjectType, TypeInfo, visit, visitWithTypeInfo } from 'graphql'

/** The object types that the results of a document can hold, whatever the data. Root types do not count. */
export function selectedTypes(node: ASTNode, schema: GraphQLSchema): Set<string> {
  const types = new Set<string>()
  const roots: unknown[] = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()]
  const typeInfo = new TypeInfo(schema)
  visit(node, visitWithTypeInfo(typeInfo, {
    Field() {
      const type = getNamedType(typeInfo.getType())
      const objects = isAbstractType(type) ? schema.getPossibleTypes(type) : isObjectType(type) ? [type] : []
      for (const object of objects) if (!roots.includes(object)) types.add(object.name)
    },
  }))
  return types
}
