import { buildClientSchema, getIntrospectionQuery, parse, printSchema } from 'graphql'
import { refusal } from '../engine/errors'
import { respond } from '../engine/pipeline'
import type { Reply } from '../engine/result'
import type { Visit } from './door'

export async function answerWithSDL({ engine, caller }: Visit): Promise<Reply> {
  if (!engine.options.introspection) throw refusal('INTROSPECTION_DISABLED', 'Introspection is off. See `graphql.server.introspection`.', { status: 404 })
  const headers = { 'content-type': 'text/plain; charset=utf-8' }
  if (!engine.config.plugins?.length) {
    return { status: 200, headers, body: `${printSchema(engine.views ? (await engine.views.of(await caller.context())).schema : await engine.gateway())}\n` }
  }

  // A plugin may be what authenticates the caller or sets their role, so this asks as any client would.
  const text = getIntrospectionQuery({ inputValueDeprecation: true, specifiedByUrl: true, directiveIsRepeatable: true, oneOf: true })
  const reply = await respond(engine, { name: 'IntrospectionQuery', type: 'query', text, document: parse(text) }, {}, caller)
  return reply.hasErrors ? reply : { status: 200, headers, body: `${printSchema(buildClientSchema(JSON.parse(reply.body!).data, { assumeValid: true }))}\n` }
}
