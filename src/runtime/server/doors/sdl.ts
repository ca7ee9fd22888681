import { buildClientSchema, getIntrospectionQuery, parse, printSchema } from 'graphql'
import { refusal } from '../core/errors'
import { respond } from '../engine/pipeline'
import { defineDoor } from './door'

/** `/schema`: the SDL, as the caller's role sees it. */
export const schemaDoor = defineDoor(['GET'], async (port) => {
  const { engine } = port
  if (!engine.options.introspection) throw refusal('INTROSPECTION_DISABLED', 'Introspection is off. See `graphql.server.introspection`.', { status: 404 })
  const headers = { 'content-type': 'text/plain; charset=utf-8' }
  if (!engine.config.plugins?.length) {
    return { status: 200, headers, body: `${printSchema(engine.views ? (await engine.views.of(await port.context())).schema : await engine.gateway())}\n` }
  }

  // A plugin may be what authenticates the caller or sets their role, so this asks as any client would.
  const text = getIntrospectionQuery({ inputValueDeprecation: true, specifiedByUrl: true, directiveIsRepeatable: true, oneOf: true })
  const reply = await respond(engine, { name: 'IntrospectionQuery', type: 'query', text, document: parse(text) }, {}, port)
  return reply.hasErrors ? reply : { status: 200, headers, body: `${printSchema(buildClientSchema(JSON.parse(reply.body!).data, { assumeValid: true }))}\n` }
})
