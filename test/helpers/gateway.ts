import { printSchemaWithDirectives } from '@graphql-tools/utils'
import { buildSchema } from 'graphql'
import { createApp, createRouter, defineEventHandler, readBody, toNodeListener } from 'h3'
import { createStorage } from 'unstorage'
import { onTestFinished } from 'vitest'
import { buildRegistry } from '../../src/build/documents/registry'
import { combineSources } from '../../src/build/sources/combine'
import { describeSource } from '../../src/build/sources/load'
import { operationTable, serverOptions } from '../../src/build/templates/server'
import { parseOptions } from '../../src/options'
import { describeComposition } from '../../src/runtime/isolate/composition'
import { boundedMemory } from '../../src/runtime/server/cache/store'
import { needsStitching } from '../../src/runtime/server/core/definition'
import { endpointDoor } from '../../src/runtime/server/doors/adhoc'
import { callInProcess } from '../../src/runtime/server/doors/in-process'
import { namedDoor } from '../../src/runtime/server/doors/named'
import { schemaDoor } from '../../src/runtime/server/doors/sdl'
import { streamDoor } from '../../src/runtime/server/doors/stream'
import { createEngine } from '../../src/runtime/server/engine/engine'
import { compose } from '../../src/runtime/server/modules/compose'
import { orderModules } from '../../src/runtime/server/modules/load'
import { mockSource } from '../../src/runtime/server/modules/mock'
import { recordBody } from '../../src/runtime/server/routes/h3/body'
import { portOf } from '../../src/runtime/server/routes/h3/port'
import { readEvents, serve } from './servers'

/**
 * The engine that the build would describe, without Nuxt. A source is a `GraphQLSchema`,
 * or a remote's options with its `schema` beside them.
 */
export async function makeEngine({ sources, documents = '', privateDocuments = '', server = {}, config = {}, createContext = event => ({ event }), ignoreRules = [], dev = false, modules, storage, isMocked }) {
  const entries = Object.entries(sources).map(([name, source]) => {
    if (source.getTypeMap) return { name, type: 'local', schema: source }
    const { schema, middleware = {}, streamTransport, requests, intercept, server, close, ...given } = source
    return { name, ...parseOptions({ schemas: { [name]: { type: 'remote', ...given } } }).schemas[name], schema, middleware, streamTransport }
  })
  const options = parseOptions({ server })
  const loaded = entries.map(source => describeSource(source, printSchemaWithDirectives(source.schema), needsStitching(entries), () => {}))
  const files = [documents, privateDocuments].map((text, index) => ({ path: `${index}.gql`, label: `${index}.gql`, text, layer: 0, server: !!index, imported: false }))
  const definition = { options: serverOptions({ options, dev }), sources: loaded.map(({ source, sdl, renames }) => ({ ...source, sdl, renames })), createContext, config }

  // A module is what its `index.ts` would export, with its resolver files under `files`.
  const available = new Map(Object.entries(modules ?? {}).map(([name, { files = [], ...module }]) => [name, async () => ({ name, label: name, index: { default: module }, sdl: [], resolvers: files })]))
  const app = await describeComposition({ ...definition, operations: { operations: [], fragments: [] } }, available)
  if (app.problems) throw new Error(app.problems.join('\n'))
  const ordered = await orderModules(available)
  const registry = buildRegistry(files, app.composed ? buildSchema(app.composed.sdl) : await combineSources(loaded), ignoreRules)
  if (registry.problems.length) throw new Error(registry.problems.join('\n'))

  const engine = createEngine({
    ...definition,
    compose: app.composed && ((...args) => compose(ordered, ...args)),
    mock: () => mockSource(app.composed.sdl, ordered),
    operations: operationTable(registry),
    loadCompiler: options.server.jit ? () => import('../../src/runtime/server/local/compile') : undefined,
  }, { isMocked, addresses: Object.fromEntries(entries.map(source => [source.name, source])), storage: () => storage ?? createStorage({ driver: boundedMemory() }) })
  onTestFinished(() => engine.channels().shutDown())
  return engine
}

function gatewayListener(engine, middleware = []) {
  const route = answer => defineEventHandler(event => answer(portOf(event, engine)))
  const router = createRouter()
    .use('/api/graphql', route(endpointDoor))
    .use('/api/graphql/op/:name', route(namedDoor))
    .use('/api/graphql/stream', route(streamDoor))
    .use('/api/graphql/schema', route(schemaDoor))
    .post('/in-process', defineEventHandler(async (event) => {
      const { name, variables = {} } = await readBody(event)
      const { status, body } = await callInProcess(portOf(event, engine), { name, type: engine.operations.byName(name)?.type, variables, headers: {} }, 'server')
      event.node.res.statusCode = status
      return body
    }))
  const app = createApp({ onRequest: event => void (event.method === 'POST' && recordBody(event, engine.options.limits)) })
  return toNodeListener(app.use([...middleware.map(handler => defineEventHandler(handler)), router.handler]))
}

export async function startGateway(settings) {
  const engine = await makeEngine(settings)
  const { url: origin, server } = await serve(gatewayListener(engine, settings.middleware))
  const url = `${origin}/api/graphql`

  async function send(target, init) {
    const response = await fetch(target, init)
    const text = await response.text()
    return { status: response.status, headers: response.headers, text, body: /^[[{]/.test(text) ? JSON.parse(text) : undefined }
  }
  const post = (target, body, headers) => send(target, {
    method: 'POST',
    headers: { 'content-type': 'application/json', 'accept': 'application/graphql-response+json', ...headers },
    body: JSON.stringify(body),
  })

  const routes = {
    named: (name, variables, headers) => post(`${url}/op/${name}`, { variables }, headers),
    inProcess: (name, variables, headers) => post(`${origin}/in-process`, { name, variables }, headers),
    // The comment makes it a stranger's document, with the same locations.
    endpoint: (name, variables, headers) => post(url, { query: `${engine.operations.byName(name).text} # ad hoc`, variables }, headers),
  }
  return { engine, server, url, origin, send, post, routes, ...routes, ask: (query, variables, headers) => post(url, { query, variables }, headers) }
}

/** The results of a subscription, one for each `next()`. */
export async function subscribeTo({ url }, name, variables = {}, headers = {}) {
  const controller = new AbortController()
  onTestFinished(() => controller.abort())
  const response = await fetch(`${url}/op/${name}?variables=${encodeURIComponent(JSON.stringify(variables))}`, { headers: { accept: 'text/event-stream', ...headers }, signal: controller.signal })
  const events = readEvents(response)
  return { response, close: () => controller.abort(), next: async () => events.next().then(({ value }) => value?.data ?? value?.event) }
}

export const ROUTES = ['named', 'inProcess', 'endpoint']

export const codeOf = reply => reply.body.errors?.[0].extensions?.code
