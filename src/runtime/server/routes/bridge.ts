import type { GraphQLOutcome } from '../../shared/error'
import { toOutcome } from '../../shared/error'
import type { Bridge, Call } from '../../shared/wire'
import type { Invalidation } from '../cache/response-cache'
import { callFromPage, callInProcess, fetchFromPage } from '../doors/in-process'
import { useEngine } from '../instance'
import type { ServerEvent } from '#graphql-stitch/platform'
import { portOf } from '#graphql-stitch/port'

export const page: Awaited<ReturnType<Bridge<ServerEvent>>> = {
  call: (event, ...args) => callFromPage(portOf(event, useEngine()), ...args),
  fetch: (event, ...args) => fetchFromPage(portOf(event, useEngine()), ...args),
}

export async function start(): Promise<void> {
  await useEngine().composition?.start()
}

export async function invalidate(what?: Invalidation): Promise<void> {
  await useEngine().cache?.invalidate(what)
}

export async function fromServer<Data>(event: ServerEvent, call: Call): Promise<GraphQLOutcome<Data>> {
  const port = portOf(event, useEngine())
  const { body, status } = await callInProcess(Object.keys(call.headers).length ? port.withHeaders(call.headers) : port, call, 'server')
  const { data, error } = toOutcome(body, status)
  return { data: data as Data | undefined, error }
}
