import { useOnResolve } from '@envelop/on-resolve'
import { printSchemaWithDirectives } from '@graphql-tools/utils'
import { buildSchema, parse } from 'graphql'
import { createApp, createRouter, defineEventHandler, readBody, toNodeListener } from 'h3'
import { createStorage } from 'unstorage'
import { onTestFinished } from 'vitest'
import { candidatesOf } from '../../src/build/modules/compose'
import { loadVueCompiler } from '../../src/build/code/parser'
import { readCode } from '../../src/build/code/read'
import { buildRegistry } from '../../src/build/documents/registry'
import { findClashes } from '../../src/build/sources/clashes'
import { combineSources } from '../../src/build/sources/combine'
import { describeSource, describeSupergraph, withChecksum } from '../../src/build/sources/load'
import { readSupergraph } from '../../src/build/supergraph/read'
import { operationTable, serverOptions } from '../../src/build/templates/server'
import { parseOptions } from '../../src/options'
import { describeComposition } from '../../src/runtime/isolate/composition'
import { capabilitiesOf } from '../../src/runtime/server/core/hosts'
import { findGenerator } from '../../src/runtime/server/execute/generate'
import { hasStitchingDirectives, needsStitching } from '../../src/runtime/server/gateway/definition'
import { createSupergraphSource } from '../../src/runtime/server/gateway/federation/supergraph'
import { compose } from '../../src/runtime/server/gateway/modules/compose'
import { orderModules } from '../../src/runtime/server/gateway/modules/load'
import { mockSource } from '../../src/runtime/server/gateway/modules/mock'
import { withDirectives } from '../../src/runtime/server/gateway/modules/stitching-directives'
import { renameRoots } from '../../src/runtime/server/gateway/schema/rename-roots'
import { recordBody } from '../../src/runtime/server/http/h3/body'
import { requestOf } from '../../src/runtime/server/http/h3/request'
import { boundedMemory } from '../../src/runtime/server/pipeline/cache/store'
import { wireServer } from '../../src/runtime/server/wire'
import { readEvents, serve } from './servers'

/**
 * As the build loads it, with what the runtime config would hold of it. A local schema's `extensions.asBuilt` is
 * what the build sees in its place.
 */
function loadSource(name, source, isStitched) {
  const describe = (options, schema) => describeSource(options, printSchemaWithDirectives(schema), isStitched, () => {})
  const asBuilt = source.extensions?.asBuilt ?? source
  if (source.getTypeMap) return withChecksum(describe({ name, type: 'local', schema: source }, asBuilt))
  if (!source.supergraph) return describe({ name, ...remoteOptions(source) }, source.schema)

  const { supergraph: text, subgraphs: given = {}, ...options } = source
  const supergraph = readSupergraph(text, 'supergraph.graphql')
  const subgraphs = Object.fromEntries(supergraph.subgraphs.map(({ name, graph, url }) =>
    [name, { ...remoteOptions(given[name] ?? {}), name, graph, defaultURL: url }]))
  return describeSupergraph({ name, type: 'supergraph', mount: true, ...options, subgraphs }, supergraph, () => {})
}

function remoteOptions({ schema, middleware = {}, streamTransport, requests, intercept, server, close, ...given }) {
  const { remote } = parseOptions({ schemas: { remote: { type: 'remote', ...given } } }).schemas
  return { ...remote, middleware, streamTransport }
}

/**
 * The server that the build would describe, without Nuxt. A source is a `GraphQLSchema`, a remote's options with its
 * `schema` beside them, or a supergraph's with the file's text as `supergraph`.
 */
async function wireApp({ sources, documents = '', privateDocuments = '', script = '', server = {}, config = {}, createContext = event => ({ event }), ignoreRules = [], dev = false, modules, storage, isMocked, host = 'server', prerendering }) {
  const kinds = Object.values(sources).map(source => ({ type: source.getTypeMap ? 'local' : 'remote' }))
  const loaded = Object.entries(sources).map(([name, source]) => loadSource(name, source, needsStitching(kinds) || !!modules))
  const options = parseOptions({ server })
  const files = [documents, privateDocuments].map((text, index) => ({ path: `${index}.gql`, label: `${index}.gql`, text, layer: 0, server: !!index, imported: false }))
  const code = readCode(script, 'script.ts', false, () => loadVueCompiler({ runtimeDir: import.meta.dirname }))
  files.push({ path: 'script.ts', label: 'script.ts', text: script, code, layer: 0, server: false, imported: false })
  const definition = {
    options: serverOptions({ options, dev }),
    sources: loaded.map(toDefinition),
    createContext,
    config,
    createSupergraphSource,
    withDirectives: loaded.some(({ schema }) => hasStitchingDirectives(schema)) ? withDirectives : undefined,
  }

  // A module is what its `index.ts` would export, with its resolver files under `files`.
  const available = new Map(Object.entries(modules ?? {}).map(([name, { files = [], ...module }]) => [name, async () => ({ name, label: name, index: { default: module }, sdl: [], resolvers: files })]))
  const described = await describeComposition({ ...definition, operations: { operations: [], fragments: [] } }, available)
  if (described.problems) throw new Error(described.problems.join('\n'))
  const clashes = described.composed ? findClashes(candidatesOf(described.composed, loaded), described.composed.merging) : []
  if (clashes.length) throw new Error(clashes.join('\n'))
  const ordered = await orderModules(available)
  const registry = buildRegistry(files, described.composed ? buildSchema(described.composed.sdl) : await combineSources(loaded), ignoreRules)
  if (registry.problems.length) throw new Error(registry.problems.join('\n'))

  const app = wireServer({
    ...definition,
    compose: described.composed && (input => compose(ordered, input)),
    mock: () => mockSource(described.composed.sdl, ordered),
    operations: operationTable(registry),
    generate: options.server.jit ? findGenerator() : undefined,
  }, {
    isMocked,
    capabilities: capabilitiesOf(host),
    prerendering,
    baseURL: '/',
    addresses: Object.fromEntries(loaded.map(({ source }) => [source.name, source])),
    storage: () => storage ?? createStorage({ driver: boundedMemory() }),
  })
  onTestFinished(app.stop)
  return { ...app, limits: definition.options.limits, described }
}

function toDefinition({ source, sdl, renames, supergraph, checksum }) {
  if (supergraph) return { ...source, sdl, renames, supergraphSdl: supergraph.sdl, subgraphs: Object.values(source.subgraphs) }
  const isRenamedLocal = source.type === 'local' && renames
  const parts = isRenamedLocal ? { schema: renameRoots(source.schema, renames) } : { renames }
  return { ...source, sdl, checksum, ...parts }
}

/** Runs a named operation for an event, as a server util does. */
export function callInProcess(app, event, name, variables = {}) {
  const call = { name, type: app.operations.byName(name)?.type, variables, headers: {} }
  return app.inProcess.call(requestOf(event, app.requestSettings), call, 'server')
}

function gatewayListener(app, middleware = []) {
  const route = name => defineEventHandler(event => app.serve(name, requestOf(event, app.requestSettings)))
  const router = createRouter()
    .use('/api/graphql', route('endpoint'))
    .use('/api/graphql/op/:name', route('operation'))
    .use('/api/graphql/stream', route('stream'))
    .use('/api/graphql/schema', route('schema'))
    .post('/in-process', defineEventHandler(async (event) => {
      const { name, variables } = await readBody(event)
      const { status, body } = await callInProcess(app, event, name, variables)
      event.node.res.statusCode = status
      return body
    }))
  const h3 = createApp({ onRequest: event => void (event.method === 'POST' && recordBody(event, app.limits)) })
  return toNodeListener(h3.use([...middleware.map(handler => defineEventHandler(handler)), router.handler]))
}

export async function startGateway(settings) {
  const app = await wireApp(settings)
  const { url: origin, server } = await serve(gatewayListener(app, settings.middleware))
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
    endpoint: (name, variables, headers) => post(url, { query: `${app.operations.byName(name).text} # ad hoc`, variables }, headers),
  }
  const ask = (query, variables, headers) => post(url, { query, variables }, headers)
  return { app, stop: app.stop, server, url, origin, send, post, ask, routes, ...routes }
}

/** The results of a subscription, one for each `next()`. */
export async function subscribeTo({ url }, name, variables = {}, headers = {}) {
  const controller = new AbortController()
  onTestFinished(() => controller.abort())
  const response = await fetch(`${url}/op/${name}?variables=${encodeURIComponent(JSON.stringify(variables))}`, { headers: { accept: 'text/event-stream', ...headers }, signal: controller.signal })
  const events = readEvents(response)
  return { response, close: () => controller.abort(), next: async () => events.next().then(({ value }) => value?.data ?? value?.event) }
}

/** Who answers an operation: `shop` for a forward, `local` for one schema, `gateway`, or several joined by ` + `. */
export function planOf({ gateway }, text) {
  const document = parse(text)
  const { forwarded, executed } = gateway.prepare({ type: document.definitions[0].operation, text, document }).plan
  const sources = [...executed ? [executed] : [], ...new Set(forwarded.values())]
  return sources.map(source => source.name ?? source).join(' + ')
}

/** A plugin that wraps every resolver, so that nothing is forwarded. */
export const useDelegation = () => useOnResolve(() => {})

export const ROUTES = ['named', 'inProcess', 'endpoint']

export const codeOf = reply => reply.body.errors?.[0].extensions?.code
