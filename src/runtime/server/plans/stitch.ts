import type { SubschemaConfig } from '@graphql-tools/delegate'
import { stitchSchemas } from '@graphql-tools/stitch'
import type { DocumentNode, GraphQLDirective, GraphQLNamedType } from 'graphql'
import { GraphQLSchema, isObjectType, Kind } from 'graphql'

interface Additions {
  types?: GraphQLNamedType[]
  directives?: GraphQLDirective[]
  typeDefs?: DocumentNode
  resolvers?: Record<string, never>
}

/** The build and the server both stitch here, so that generated types describe what runs. */
export function stitch(subschemas: SubschemaConfig[], { directives = [], ...additions }: Additions = {}): GraphQLSchema {
  const stitched = stitchSchemas({ subschemas, ...additions })
  const config = stitched.toConfig()
  // A source's ordinary type may be called Subscription, and the stitcher would make it a root.
  const rootOrNothing = (name: string, get: (schema: GraphQLSchema) => unknown): never => (subschemas.some(({ schema }) => schema.getType(name) && !get(schema)) ? undefined : [stitched.getType(name)].find(isObjectType)) as never
  const defined = new Set([...config.directives.map(({ name }) => name), ...additions.typeDefs?.definitions.flatMap(node => node.kind === Kind.DIRECTIVE_DEFINITION ? node.name.value : []) ?? []])
  return new GraphQLSchema({
    ...config,
    query: stitched.getType('Query') as never,
    mutation: rootOrNothing('Mutation', schema => schema.getMutationType()),
    subscription: rootOrNothing('Subscription', schema => schema.getSubscriptionType()),
    directives: [...config.directives, ...directives.filter(({ name }) => defined.size < defined.add(name).size)],
    // The build has checked the local sources, and a remote's fault must not stop the fields that work.
    assumeValid: true,
  })
}
