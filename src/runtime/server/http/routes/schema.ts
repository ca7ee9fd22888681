import type { GraphQLSchema } from 'graphql'
import { buildClientSchema, getIntrospectionQuery, parse, printSchema } from 'graphql'
import type { Caller } from '../../core/caller'
import { introspectionDisabled } from '../../core/errors'
import type { Operation } from '../../core/operations'
import type { MaybePromise, Reply } from '../../core/result'
import type { Respond } from '../respond'
import type { Route } from '../route'

export interface SchemaParts {
  introspection: boolean
  schemaFor: (caller: Caller) => MaybePromise<GraphQLSchema>
  /** Only with plugins. One may authenticate the caller or set their role, so the route then asks as a client would. */
  respondThroughPlugins?: Respond
}

/** `/schema`: the SDL, as the caller's role sees it. */
export function createSchemaRoute({ introspection, schemaFor, respondThroughPlugins }: SchemaParts): Route {
  return {
    methods: ['GET'],
    async answer(request) {
      if (!introspection) throw introspectionDisabled({ status: 404 })
      const caller = request.caller()
      if (!respondThroughPlugins) return printed(await schemaFor(caller))

      const reply = await respondThroughPlugins(introspectionQuery(), {}, caller, {})
      return reply.hasErrors ? reply : printed(buildClientSchema(JSON.parse(reply.body!).data, { assumeValid: true }))
    },
  }
}

function printed(schema: GraphQLSchema): Reply {
  return { status: 200, headers: { 'content-type': 'text/plain; charset=utf-8' }, body: `${printSchema(schema)}\n` }
}

function introspectionQuery(): Operation {
  const features = { inputValueDeprecation: true, specifiedByUrl: true, directiveIsRepeatable: true, oneOf: true }
  const text = getIntrospectionQuery(features)
  return { name: 'IntrospectionQuery', type: 'query', text, document: parse(text) }
}
