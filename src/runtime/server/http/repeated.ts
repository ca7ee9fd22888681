// Most clients send the same few documents as plain JSON. Yoga's `Request` and `Response` cost as much as such a query
// does, and linger in old space. So without plugins, a document that has been admitted before goes round Yoga.
// Every refusal, and every reply with errors, is still Yoga's to word.
import { isRecord } from '../../shared/records'
import type { Variables } from '../../shared/wire'
import type { Limits } from '../core/options'
import { serialize } from '../core/reply'
import type { Reply, Result } from '../core/result'
import type { AdHocDocuments } from '../pipeline/limits/documents'
import { checkVariables } from '../pipeline/limits/variables'
import type { Pipeline } from '../pipeline/pipeline'
import type { HttpRequest } from './request'
import type { Exchange } from './yoga/exchange'
import { isInParts } from './yoga/exchange'

/** Gives nothing for a request that Yoga must answer. If that has run already, its result is in the exchange. */
export type AnswerRepeated = (request: HttpRequest, body: string, exchange: Exchange) => Promise<Reply | undefined>

const JSON_BODY = /^application\/json(?:; ?charset=utf-8)?$/
const FIRST_ACCEPTED = /^(?:(application\/graphql-response\+json)|application\/json|\*\/\*)(?:,|$)/

export function createAnswerRepeated(documents: AdHocDocuments, run: Pipeline['run'], limits: Limits): AnswerRepeated {
  return async (request, body, exchange) => {
    const accepted = FIRST_ACCEPTED.exec(request.header('accept') ?? '*/*')
    const params = accepted && JSON_BODY.test(request.header('content-type') ?? '') && readParams(body, limits)
    const operation = params && documents.known(params.query, params.operationName)
    if (!operation || operation.type === 'subscription' || isInParts(exchange, operation)) return

    const result = await run(operation, params.variables, exchange.caller) as Result
    if (result.errors) {
      exchange.result = result
      return
    }
    const type = accepted[1] ?? 'application/json'
    return { status: 200, headers: { 'content-type': `${type}; charset=utf-8` }, body: serialize(result) }
  }
}

interface PlainParams {
  query: string
  operationName: string | undefined
  variables: Variables
}

/** Nothing unless they are one operation's, and plainly valid. */
function readParams(body: string, limits: Limits): PlainParams | undefined {
  try {
    const { query, operationName, variables, extensions, ...others } = JSON.parse(body)
    const isPlain = typeof query === 'string'
      && typeof (operationName ?? '') === 'string'
      && isRecord(extensions ?? {})
      && !Object.keys(others).length
    if (!isPlain) return
    return { query, operationName: operationName || undefined, variables: checkVariables(variables, limits) }
  }
  catch { /* Yoga says what is wrong. */ }
}
