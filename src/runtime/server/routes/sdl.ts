import { printSchema } from 'graphql'
import { refusal } from '../engine/errors'
import type { Reply } from '../engine/result'
import type { Visit } from './door'

export async function answerWithSDL({ engine }: Visit): Promise<Reply> {
  if (!engine.options.introspection) throw refusal('INTROSPECTION_DISABLED', 'Introspection is off. See `graphql.server.introspection`.', { status: 404 })
  return { status: 200, headers: { 'content-type': 'text/plain; charset=utf-8' }, body: `${printSchema(await engine.gateway())}\n` }
}
