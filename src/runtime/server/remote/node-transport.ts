import type { Agent, IncomingMessage, RequestOptions } from 'node:http'
import type { Readable } from 'node:stream'
import { LRUCache } from 'lru-cache'
import type { Incoming, Transport } from './exchange'
import { Failure } from './failure'

// Below the five seconds after which most servers close an idle connection.
const IDLE_MS = 4000
const BYTE_ORDER_MARK = 0xFEFF

/** Kept-alive connections on Node, where `fetch` costs several times as much. Nothing on other runtimes. */
export function createNodeTransport(): Transport | undefined {
  // Looked up and not imported, so that a bundle for another runtime holds no trace of it.
  const load = globalThis.process?.getBuiltinModule
  if (!load || ['Bun', 'Deno', 'WebSocketPair'].some(name => name in globalThis)) return
  // Only `fetch` follows the proxy settings on every version of Node.
  if (globalThis.process.env.NODE_USE_ENV_PROXY) return

  const agents: Record<string, Agent> = {}
  const targets = new LRUCache<string, RequestOptions>({
    max: 100,
    memoMethod(url) {
      const { protocol, hostname, port, path, auth } = load('node:url').urlToHttpOptions(new URL(url))
      const { Agent } = protocol === 'https:' ? load('node:https') : load('node:http')
      agents[protocol!] ??= new Agent({ keepAlive: true, timeout: IDLE_MS })
      return { protocol, hostname, port, path, auth, agent: agents[protocol!] }
    },
  })
  const { request: open } = load('node:http')

  return ({ url, method, headers, body }, maxBytes) => {
    let cancel: (reason: Error) => void
    const done = new Promise<Incoming>((resolve, reject) => {
      const allHeaders = { 'accept-encoding': 'gzip', 'user-agent': 'node', ...headers }
      const request = open({ ...targets.memo(url), method, headers: allHeaders })
      cancel = (reason) => {
        reject(reason)
        request.destroy()
      }
      request.on('error', error => reject(Object.assign(error, { staleConnection: request.reusedSocket })))
      request.on('response', (response) => {
        const chunks: Buffer[] = []
        let size = 0
        response.on('error', cancel)
        decompress(response, load)
          .on('error', cancel)
          .on('data', function (this: Readable, chunk: Buffer) {
            size += chunk.length
            if (size <= maxBytes) return chunks.push(chunk)
            cancel(new Failure('REMOTE_RESPONSE_TOO_LARGE'))
            this.destroy()
          })
          .on('end', () => {
            resolve({ status: response.statusCode!, headers: response.headers, text: decode(chunks) })
          })
      })
      request.end(body ?? undefined)
    })
    return { done, cancel: reason => cancel?.(reason) }
  }
}

function decode(chunks: Buffer[]): string {
  const bytes = chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks)
  const text = bytes.toString()
  return text.charCodeAt(0) === BYTE_ORDER_MARK ? text.slice(1) : text
}

function decompress(response: IncomingMessage, load: NodeJS.Process['getBuiltinModule']): Readable {
  const encoding = response.headers['content-encoding']
  if (encoding === 'gzip' || encoding === 'deflate') return response.pipe(load('node:zlib').createUnzip())
  return encoding === 'br' ? response.pipe(load('node:zlib').createBrotliDecompress()) : response
}
