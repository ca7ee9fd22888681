import { isRecord } from '../../shared/records'
import { badRequest, mutationNeedsPost, refusal } from '../engine/errors'
import type { Operation } from '../engine/operations'
import { respond } from '../engine/pipeline'
import type { Reply } from '../engine/result'
import { parseMultipart } from '../guards/multipart'
import { checkVariables, parseJSON } from '../guards/variables'
import { limitOf } from './body'
import type { Visit } from './door'
import { requireBody, searchOf } from './door'

export function unknownOperation(name: string): Error {
  return refusal('OPERATION_NOT_FOUND', `There is no operation "${name.slice(0, 100)}". If this page has been open since an earlier deployment, reload it.`, { status: 404 })
}

/** `/op/:name`. The composables add `client`, which asks for `extensions.types` and may pin the operation's version. */
export async function answerByName(visit: Visit): Promise<Reply> {
  const { event, engine, caller } = visit
  const name = event.context.params!.name!
  const operation = engine.operations.byName(name)
  if (!operation || operation.own!.private) throw unknownOperation(name)

  const search = searchOf(event)
  const query = search ? new URLSearchParams(search) : undefined
  const pin = query?.get('client') ?? undefined
  if (pin && !operation.own!.hash.startsWith(pin)) {
    throw refusal('OPERATION_CHANGED', `The operation "${name}" has changed since this page was loaded. Reload the page.`, { status: 409 })
  }

  const variables = event.method === 'POST' ? await variablesInBody(visit) : variablesInURL(operation, query?.get('variables'))
  return respond(engine, operation, checkVariables(variables, engine.options.limits), caller, pin !== undefined)
}

function variablesInURL({ type }: Operation, text: string | null | undefined): unknown {
  if (type === 'mutation') throw mutationNeedsPost()
  return text ? parseJSON(text, '`variables`') : undefined
}

async function variablesInBody(visit: Visit): Promise<unknown> {
  const type = visit.caller.header('content-type') ?? ''
  const bytes = await requireBody(visit)
  let body: unknown = {}
  if (limitOf(visit.event) === 'uploadBytes') body = await parseMultipart(bytes, type, visit.engine.options.limits)
  else if (/^application\/json/i.test(type)) body = bytes.length ? parseJSON(new TextDecoder().decode(bytes), 'The body') : {}
  else if (bytes.length) throw refusal('UNSUPPORTED_MEDIA_TYPE', 'Send `application/json`, or `multipart/form-data` for files.', { status: 415 })

  if (!isRecord(body)) throw badRequest('The body must be an object, such as `{ "variables": {} }`.')
  return body.variables
}
