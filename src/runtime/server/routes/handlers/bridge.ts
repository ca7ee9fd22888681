import type { H3Event } from 'h3'
import { useRuntimeConfig } from 'nitropack/runtime'
import type { GraphQLOutcome } from '../../../shared/error'
import { toOutcome } from '../../../shared/error'
import type { Bridge, Call } from '../../../shared/wire'
import type { Invalidation } from '../../cache/response-cache'
import { useEngine } from '../../instance'
import { withHeaders } from '../caller'
import { callFromPage, callInProcess } from '../in-process'

export const fromPage: Bridge<H3Event> = (event, call, withNewCookies) =>
  callFromPage(useEngine(), event, call, useRuntimeConfig().app.baseURL, withNewCookies)

export async function start(): Promise<void> {
  await useEngine().composition?.start()
}

export async function invalidate(what?: Invalidation): Promise<void> {
  await useEngine().cache?.invalidate(what)
}

export async function fromServer<Data>(event: H3Event, call: Call): Promise<GraphQLOutcome<Data>> {
  const { body, status } = await callInProcess(useEngine(), Object.keys(call.headers).length ? withHeaders(event, call.headers) : event, call, 'server')
  const { data, error } = toOutcome(body, status)
  return { data: data as Data | undefined, error }
}
