import type { SubschemaConfig } from '@graphql-tools/delegate'
import { stitchSchemas, ValidationLevel } from '@graphql-tools/stitch'
import { getRootTypeNames } from '@graphql-tools/utils'
import type { DocumentNode, GraphQLInputType, GraphQLNamedType, GraphQLObjectType } from 'graphql'
import {
  GraphQLDirective,
  GraphQLSchema,
  isEnumType,
  isIntrospectionType,
  isObjectType,
  isSpecifiedScalarType,
  parseType,
  typeFromAST,
} from 'graphql'

export interface Additions {
  /** Local schemas, whose types go into the gateway as they are. */
  embedded?: GraphQLSchema[]
  typeDefs?: DocumentNode
  resolvers?: Record<string, never>
}

function ownTypes(schema: GraphQLSchema): GraphQLNamedType[] {
  return Object.values(schema.getTypeMap()).filter(type => !isIntrospectionType(type) && !isSpecifiedScalarType(type))
}

/** A source's ordinary type may be called Subscription, and the stitcher would make it a root. */
export function hasOrdinaryType(schema: GraphQLSchema, rootName: string): boolean {
  const type = schema.getType(rootName)
  return !!type && !getRootTypeNames(schema).has(type.name)
}

/** The gateway's types are copies, and a schema cannot hold two of one name. */
function withTypesOf(gateway: GraphQLSchema, directive: GraphQLDirective): GraphQLDirective {
  const config = directive.toConfig()
  for (const arg of Object.values(config.args)) {
    arg.type = typeFromAST(gateway, parseType(String(arg.type))) as GraphQLInputType | undefined ?? arg.type
  }
  return new GraphQLDirective(config)
}

/** The build and the server both stitch here, so that generated types describe what runs. */
export function stitch(subschemas: SubschemaConfig[], { embedded = [], ...additions }: Additions = {}): GraphQLSchema {
  const types = embedded.flatMap(ownTypes)
  // It would warn of a shared enum whose internal values differ, which `embed` converts.
  const enums = types.filter(isEnumType).map(({ name }) => [name, { validationLevel: ValidationLevel.Off }])
  const typeMergingOptions = { validationScopes: Object.fromEntries(enums) }
  const stitched = stitchSchemas({ subschemas, types, typeMergingOptions, ...additions })
  const config = stitched.toConfig()
  const sources = [...subschemas.map(({ schema }) => schema), ...embedded]
  function rootOrNothing(name: string): GraphQLObjectType | undefined {
    const type = stitched.getType(name)
    return isObjectType(type) && !sources.some(schema => hasOrdinaryType(schema, name)) ? type : undefined
  }

  const directives = new Map<string, GraphQLDirective>(config.directives.map(directive => [directive.name, directive]))
  for (const directive of embedded.flatMap(schema => schema.getDirectives())) {
    if (directives.has(directive.name)) continue
    directives.set(directive.name, withTypesOf(stitched, directive))
  }

  return new GraphQLSchema({
    ...config,
    query: stitched.getType('Query') as GraphQLObjectType,
    mutation: rootOrNothing('Mutation'),
    subscription: rootOrNothing('Subscription'),
    directives: [...directives.values()],
    extensions: Object.assign({}, ...embedded.map(schema => schema.extensions), config.extensions),
    // The build has checked the local sources, and a remote's fault must not stop the fields that work.
    assumeValid: true,
  })
}
