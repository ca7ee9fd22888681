import type { HeaderMap } from '../../shared/wire'
import { Failure } from './failure'

export interface Outgoing extends Omit<RequestInit, 'headers'> {
  url: string
  headers: HeaderMap
}

/** A whole response, in a form that is cheap to make and to share. */
export interface Incoming {
  status: number
  headers: Record<string, string | string[] | undefined>
  text: string
}

/** Work in progress. An `AbortSignal` for each call would cost a tenth of the call. */
export interface Task<Value> {
  done: Promise<Value>
  /** Makes `done` reject with the reason. */
  cancel: (reason: Failure) => void
}

export type Transport = (request: Outgoing, maxBytes: number) => Task<Incoming>

export const fetchTransport: Transport = ({ url, signal, ...init }, maxBytes) => {
  const controller = new AbortController()
  const eitherSignal = signal ? AbortSignal.any([signal, controller.signal]) : controller.signal
  const done = fetch(url, { ...init, redirect: 'manual', signal: eitherSignal })
    .then(response => fromResponse(response, maxBytes))
    .catch(error => Promise.reject(controller.signal.reason ?? error))
  return { done, cancel: reason => controller.abort(reason) }
}

export async function fromResponse(response: Response, maxBytes = Infinity): Promise<Incoming> {
  const decoder = new TextDecoder()
  let text = ''
  let size = 0
  for await (const chunk of (response.body ?? []) as unknown as AsyncIterable<Uint8Array>) {
    size += chunk.length
    if (size > maxBytes) throw new Failure('REMOTE_RESPONSE_TOO_LARGE')
    text += decoder.decode(chunk, { stream: true })
  }
  return { status: response.status, headers: headersOf(response), text: text + decoder.decode() }
}

function headersOf({ headers }: Response): Incoming['headers'] {
  const cookies = headers.has('set-cookie') ? headers.getSetCookie() : undefined
  return { ...Object.fromEntries(headers), 'set-cookie': cookies }
}

export function toResponse({ status, headers, text }: Incoming): Response {
  const pairs = Object.entries(headers)
    // The text is already decoded.
    .filter(([name]) => name !== 'content-encoding' && name !== 'content-length')
    .flatMap(([name, values]) => [values ?? []].flat().map((value): [string, string] => [name, value]))
  return new Response([204, 205, 304].includes(status) ? null : text, { status, headers: pairs })
}
