import { buildClientSchema, getIntrospectionQuery, parse, printSchema } from 'graphql'
import { refusal } from '../core/errors'
import { respond } from '../engine/pipeline'
import { defineDoor } from './door'

/** `/schema`: the SDL, as the caller's role sees it. */
export const schemaDoor = defineDoor(['GET'], async (port) => {
  const { engine } = port
  const caller = port.caller()
  if (!engine.options.introspection) throw refusal('INTROSPECTION_DISABLED', 'Introspection is off. See `graphql.server.introspection`.', { status: 404 })
  const headers = { 'content-type': 'text/plain; charset=utf-8' }
  if (!engine.config.plugins?.length) {
    const view = await engine.views?.of(await caller.context())
    return { status: 200, headers, body: `${printSchema(view?.schema ?? await engine.gateway())}\n` }
  }

  // A plugin may be what authenticates the caller or sets their role, so this asks as any client would.
  const text = getIntrospectionQuery({ inputValueDeprecation: true, specifiedByUrl: true, directiveIsRepeatable: true, oneOf: true })
  const operation = { name: 'IntrospectionQuery', type: 'query' as const, text, document: parse(text) }
  const reply = await respond(engine, operation, {}, caller)
  return reply.hasErrors ? reply : { status: 200, headers, body: `${printSchema(buildClientSchema(JSON.parse(reply.body!).data, { assumeValid: true }))}\n` }
})
