// From a request to its parameters.
import type { FetchAPI, GraphQLParams, Plugin } from 'graphql-yoga'
import { badRequest, pastLimit } from '../../core/errors'
import type { OwnOperations } from '../../core/operations'
import type { Limits } from '../../core/options'
import type { OwnPlugin, ServerContext } from './exchange'
import { EXCHANGE, PROGRESS } from './exchange'

export type Params = GraphQLParams & { documentId?: unknown }

/** Comes before the user's plugins, so that they see one of our `documentId`s as the document that it stands for. */
export function useParams(operations: OwnOperations, limits: Limits): OwnPlugin {
  return {
    onRequestParse({ request, url, serverContext, requestParser, setRequestParser, fetchAPI }) {
      const exchange = serverContext[EXCHANGE]
      if (exchange.params) {
        setRequestParser(exchange.params)
      }
      else if (requestParser && request.method === 'POST' && request.headers.has('content-encoding')) {
        setRequestParser(async given => requestParser(await withinLimit(given, limits, fetchAPI)))
      }

      return {
        onRequestParseDone({ requestParserResult: params }) {
          exchange.isBatch = Array.isArray(params)
          if (Array.isArray(params) && params.length > limits.batch) {
            throw pastLimit('The batch has too many operations', 'batch', limits, 413)
          }
          const documentId = request.method === 'GET' ? url.searchParams.get('documentId') : null
          if (documentId !== null) (params as Params).documentId = documentId
        },
      }
    },
    onParams({ params, setParams, context }) {
      const { documentId, ...rest } = params as Params | null ?? {}
      const identified = documentId == null ? undefined : operations.byDocumentId(String(documentId))
      if (identified) setParams({ ...rest, query: identified.text })
      context[PROGRESS] = { started: performance.now(), isByName: !!(identified ?? context[EXCHANGE].operation) }
    },
  }
}

/** The route has counted the bytes as they were sent. A plugin may be inflating them. */
async function withinLimit(request: Request, limits: Limits, { Request }: FetchAPI): Promise<Request> {
  const chunks: Uint8Array[] = []
  let size = 0
  try {
    for await (const chunk of (request.body ?? []) as unknown as AsyncIterable<Uint8Array>) {
      size += chunk.length
      if (size > limits.bodyBytes) break
      chunks.push(chunk)
    }
  }
  catch {
    throw badRequest('The body is not in its `Content-Encoding`.')
  }
  if (size > limits.bodyBytes) throw pastLimit('The request body is too large', 'bodyBytes', limits, 413)
  return new Request(request.url, { method: 'POST', headers: request.headers, body: Buffer.concat(chunks) })
}

/**
 * `usePersistedOperations` refuses whatever comes with a text, and the app's own operations reach it with theirs.
 * They are persisted too, so that one refusal is passed over for them. Comes after the user's plugins.
 */
export function useOwnAsPersisted(): OwnPlugin {
  const self: OwnPlugin = {
    onPluginInit({ plugins }) {
      const earlier = plugins.slice(0, (plugins as unknown[]).indexOf(self)) as (Plugin | undefined)[]
      for (const [index, plugin] of earlier.entries()) {
        if (!plugin?.onParams || !plugin.onParse || !plugin.onValidate) continue
        plugins[index] = Object.create(plugin, { onParams: { value: admittingOwn(plugin.onParams) } })
      }
    },
  }
  return self
}

type OnParams = NonNullable<Plugin['onParams']>

function admittingOwn(onParams: OnParams): OnParams {
  const tolerant: OnParams = async (payload) => {
    try {
      await onParams(payload)
    }
    catch (error) {
      const { message, extensions } = error as { message?: string, extensions?: { code?: unknown } }
      if (extensions?.code !== 'CANNOT_SEND_PQ_ID_AND_BODY' && message !== 'PersistedQueryOnly') throw error
    }
  }
  return payload => ((payload.context as ServerContext)[PROGRESS]?.isByName ? tolerant : onParams)(payload)
}
