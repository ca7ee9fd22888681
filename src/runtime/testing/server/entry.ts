// The entry of the server that `runGraphQL` calls. It is bundled with the app's GraphQL code and Nitro's runtime.
import type { DocumentNode } from 'graphql'
import { getOperationAST, parse, print } from 'graphql'
import { useNitroApp } from 'nitropack/runtime'
import { answer, callForServer, invalidate } from '../../server/http/nitro/bridge'
import { useGraphQLServer } from '../../server/http/nitro/instance'
import { toJSON } from '../../shared/records'
import type { BridgeAnswer, Call, Variables } from '../../shared/wire'
import { hasFiles, mergeHeaders } from '../../shared/wire'
import type { RunGraphQLOptions } from '../run/types'
import type { CurrentRun } from './current'
import { current } from './current'
import options from '#graphql-stitch/options'
import type { ServerEvent } from '#graphql-stitch/platform'
import { defineEventHandler, useRuntimeConfig } from '#graphql-stitch/platform'
import { requestOf } from '#graphql-stitch/request'

type Named = Pick<Call, 'name' | 'type'>

export type Subject = Named | { document: string | DocumentNode }

type Handler = (event: ServerEvent) => Promise<unknown>

const ACCEPT = 'application/graphql-response+json'
const NO_SUBSCRIPTIONS = '`runGraphQL` runs queries and mutations, and this is a subscription.'

const nitro = useNitroApp()
const handlers = new WeakMap<CurrentRun, Handler>()

nitro.router.post(options.endpoint, defineEventHandler(async (event) => {
  const run = current.getStore()!
  await overrideModules(event, run)
  return handlers.get(run)!(event)
}))

/** What is given also takes the place of what a module adds to the context. */
async function overrideModules(event: ServerEvent, { context: given }: CurrentRun): Promise<void> {
  if (typeof given !== 'object') return
  try {
    Object.assign(await requestOf(event, useGraphQLServer().requestSettings).context(), given)
  }
  catch { /* The operation says why. */ }
}

/** Goes through Nitro, so that resolvers get a real event. */
async function post(run: CurrentRun, body: string, handler: Handler): Promise<Response> {
  handlers.set(run, handler)
  const path = useRuntimeConfig().app.baseURL.replace(/\/$/, '') + options.endpoint
  const headers = mergeHeaders({ 'content-type': 'application/json', 'accept': ACCEPT }, run.headers)
  return current.run(run, () => nitro.localFetch(path, { method: 'POST', headers, body }))
}

async function runByName(run: CurrentRun, { name, type }: Named, variables: Variables): Promise<BridgeAnswer> {
  if (type === 'subscription') throw new Error(NO_SUBSCRIPTIONS)
  let answering: Promise<BridgeAnswer> | undefined
  const response = await post(run, '{}', async (event) => {
    answering = callForServer(event, { name, type, variables, headers: {} })
    return answering.then(() => '', () => '')
  })
  return answering ?? { status: response.status, body: await response.text() }
}

async function runDocument(run: CurrentRun, given: string | DocumentNode, variables: Variables): Promise<BridgeAnswer> {
  const document = typeof given === 'string' ? parse(given) : given
  if (getOperationAST(document)?.operation === 'subscription') throw new Error(NO_SUBSCRIPTIONS)
  if (hasFiles(variables)) throw new Error('`runGraphQL` takes files only for an operation that it runs by name.')
  const query = typeof given === 'string' ? given : print(given)
  const response = await post(run, toJSON({ query, variables }), event => answer(event, 'endpoint'))
  return { status: response.status, body: await response.text() }
}

export async function run(subject: Subject, variables: Variables, given: RunGraphQLOptions): Promise<BridgeAnswer> {
  // What fails here is the app's setup, which no test should take for an operation's error.
  await useGraphQLServer().start()
  const thisRun = { ...given, problems: new Set<string>() }
  const reply = 'name' in subject
    ? await runByName(thisRun, subject, variables)
    : await runDocument(thisRun, subject.document, variables)
  if (thisRun.problems.size) throw new Error([...thisRun.problems].join('\n'))
  return reply
}

/** A cached response would hide the next test's stubs. */
export async function reset(): Promise<void> {
  await invalidate()
}

export async function stop(): Promise<void> {
  await nitro.hooks.callHook('close')
}
