import type { SubschemaConfig } from '@graphql-tools/delegate'
import { stitchSchemas } from '@graphql-tools/stitch'
import { getRootTypeNames } from '@graphql-tools/utils'
import type { DocumentNode, GraphQLDirective, GraphQLNamedType, GraphQLObjectType } from 'graphql'
import { GraphQLSchema, isObjectType, Kind } from 'graphql'

interface Additions {
  /** The local schemas that `types` come from. */
  embedded?: GraphQLSchema[]
  types?: GraphQLNamedType[]
  directives?: GraphQLDirective[]
  typeDefs?: DocumentNode
  resolvers?: Record<string, never>
}

/** A source's ordinary type may be called Subscription, and the stitcher would make it a root. */
export function hasOrdinaryType(schema: GraphQLSchema, rootName: string): boolean {
  const type = schema.getType(rootName)
  return !!type && !getRootTypeNames(schema).has(type.name)
}

/** The build and the server both stitch here, so that generated types describe what runs. */
export function stitch(
  subschemas: SubschemaConfig[],
  { directives = [], embedded = [], ...additions }: Additions = {},
): GraphQLSchema {
  const stitched = stitchSchemas({ subschemas, ...additions })
  const config = stitched.toConfig()
  const sources = [...subschemas.map(({ schema }) => schema), ...embedded]
  function rootOrNothing(name: string): GraphQLObjectType | undefined {
    const type = stitched.getType(name)
    return isObjectType(type) && !sources.some(schema => hasOrdinaryType(schema, name)) ? type : undefined
  }
  const defined = new Set([...config.directives.map(({ name }) => name), ...additions.typeDefs?.definitions.flatMap(node => node.kind === Kind.DIRECTIVE_DEFINITION ? node.name.value : []) ?? []])
  return new GraphQLSchema({
    ...config,
    query: stitched.getType('Query') as never,
    mutation: rootOrNothing('Mutation'),
    subscription: rootOrNothing('Subscription'),
    directives: [...config.directives, ...directives.filter(({ name }) => defined.size < defined.add(name).size)],
    // The build has checked the local sources, and a remote's fault must not stop the fields that work.
    assumeValid: true,
  })
}
