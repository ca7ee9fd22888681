import type { GraphQLSchema } from 'graphql'
import { getNamedType, isScalarType, isSpecifiedScalarType, TypeInfo, visit, visitWithTypeInfo } from 'graphql'
import type { Registry } from '../documents/registry'
import type { Scalars } from './scalars'

/** One warning for all the scalars that results hold as `unknown`, since the type errors show far from that cause. */
export function unmappedWarning(schema: GraphQLSchema, registry: Registry, scalars: Scalars): string | undefined {
  const unmapped = Object.values(schema.getTypeMap())
    .filter(type => isScalarType(type) && !isSpecifiedScalarType(type) && !scalars.has(type.name))
  if (!unmapped.length) return

  const selected = new Set<unknown>()
  const typeInfo = new TypeInfo(schema)
  const visitor = visitWithTypeInfo(typeInfo, { Field: () => void selected.add(getNamedType(typeInfo.getType())) })
  for (const { node } of [...registry.operations, ...registry.fragments]) visit(node, visitor)

  const names = unmapped.filter(type => selected.has(type)).map(type => type.name).sort()
  if (!names.length) return
  return `Operations select scalars whose type is \`unknown\`: ${names.join(', ')}. `
    + `Give each the type of its JSON in \`graphql.codegen.scalars\`, as in { ${names[0]}: 'string' }. `
    + `Map it to 'unknown' to keep it so.`
}
