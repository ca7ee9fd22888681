import type { GraphQLParams, Plugin } from 'graphql-yoga'
import type { Variables } from '../../shared/wire'
import { badRequest, mutationNeedsPost, pastLimit, refusal } from '../core/errors'
import type { Operation } from '../core/operations'
import { isStream } from '../core/result'
import type { Engine } from '../engine/engine'
import type { AdHocDocuments } from '../guards/documents'
import { checkVariables } from '../guards/variables'
import type { Exchange, ServerContext } from './exchange'
import { EXCHANGE } from './exchange'

export type OwnPlugin = Plugin<ServerContext, ServerContext>

type Params = GraphQLParams & { documentId?: unknown }

/** Comes before the user's plugins, so that they see a `documentId` as the document that it stands for. */
export function useParams({ operations, options: { limits } }: Engine): OwnPlugin {
  return {
    onRequestParse({ request, url, serverContext, setRequestParser }) {
      const exchange = serverContext[EXCHANGE]
      if (exchange.params) setRequestParser(exchange.params)
      return {
        onRequestParseDone({ requestParserResult: params }) {
          exchange.isBatch = Array.isArray(params)
          if (Array.isArray(params) && params.length > limits.batch) throw pastLimit('The batch has too many operations', 'batch', limits, 413)
          if (request.method === 'GET' && url.searchParams.has('documentId')) (params as Params).documentId = url.searchParams.get('documentId')
        },
      }
    },
    onParams({ params, setParams }) {
      if ((params as Params | null)?.documentId == null) return
      const { documentId, ...rest } = params as Params
      const operation = operations.byDocumentId(String(documentId))
      if (!operation) throw refusal('OPERATION_NOT_FOUND', 'No operation has this `documentId`.', { status: 404 })
      setParams({ ...rest, query: operation.text })
    },
  }
}

/** Applies the options to parameters that Yoga has checked for shape. */
export function admit(params: GraphQLParams, method: string, exchange: Exchange, documents: AdHocDocuments, { options }: Engine): { operation: Operation, variables: Variables } {
  if (exchange.operation && exchange.operation.text === params.query) return { operation: exchange.operation, variables: params.variables ?? {} }
  if (params.operationName != null && typeof params.operationName !== 'string') throw badRequest('`operationName` must be a string.')

  const operation = documents.admit(params.query!, params.operationName || undefined)
  if (operation.type === 'mutation' && method !== 'POST') throw mutationNeedsPost()
  if (operation.type === 'subscription' && exchange.isBatch) throw badRequest('A subscription cannot be part of a batch.')
  if (operation.type === 'subscription') exchange.isSubscription = true
  return { operation, variables: checkVariables(params.variables, options.limits) }
}

/** Hands a stream to the door, which adds heartbeats and bounds the buffer. */
export function useStreamHandover(): OwnPlugin {
  return {
    onResultProcess({ result, request, serverContext, setResultProcessor }) {
      if (!isStream(result)) return
      const accept = request.headers.get('accept') ?? '*/*'
      const isSSE = /text\/event-stream|\*\/\*/.test(accept)
      // What else asks for a stream is `@defer` over multipart, which a plugin brings.
      if (!isSSE && accept.includes('multipart/mixed') && !serverContext[EXCHANGE].isSubscription) return

      setResultProcessor(async (_, { Response }) => {
        if (isSSE) serverContext[EXCHANGE].stream = result
        else await result.return?.()
        const errors = [{ message: 'A subscription needs `Accept: text/event-stream`.', extensions: { code: 'BAD_REQUEST' } }]
        return isSSE ? new Response(null) : Response.json({ errors }, { status: 406 })
      }, 'text/event-stream')
    },
  }
}
