import { stitchSchemas } from '@graphql-tools/stitch'
import type { Executor } from '@graphql-tools/utils'
import { GraphQLSchema } from 'graphql'
import type { Context } from './caller'

export interface Subschema {
  /** Types alone, in the gateway's names. */
  schema: GraphQLSchema
  executor?: Executor<Context>
}

/** The build and the server both stitch here, so that generated types describe what runs. */
export function stitch(subschemas: Subschema[]): GraphQLSchema {
  const config = stitchSchemas({ subschemas: subschemas.map(subschema => ({ ...subschema, batch: true })) }).toConfig()
  return new GraphQLSchema({
    ...config,
    // An ordinary type may be called Subscription, and the stitcher would make it a root.
    mutation: subschemas.some(({ schema }) => schema.getMutationType()) ? config.mutation : undefined,
    subscription: subschemas.some(({ schema }) => schema.getSubscriptionType()) ? config.subscription : undefined,
    // The build has checked the local sources, and a remote's fault must not stop the fields that work.
    assumeValid: true,
  })
}
