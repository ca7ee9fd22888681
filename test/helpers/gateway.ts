import { printSchemaWithDirectives } from '@graphql-tools/utils'
import { createApp, createRouter, defineEventHandler, readBody, toNodeListener } from 'h3'
import { buildRegistry } from '../../src/build/documents/registry'
import { combineSources } from '../../src/build/sources/combine'
import { describeSource } from '../../src/build/sources/load'
import { operationTable, serverOptions } from '../../src/build/templates/server'
import { parseOptions } from '../../src/options'
import { needsStitching } from '../../src/runtime/server/engine/definition'
import { createEngine } from '../../src/runtime/server/engine/engine'
import { answerAnyClient } from '../../src/runtime/server/routes/adhoc'
import { recordBody } from '../../src/runtime/server/routes/body'
import { defineDoor } from '../../src/runtime/server/routes/door'
import { callInProcess } from '../../src/runtime/server/routes/in-process'
import { answerByName } from '../../src/runtime/server/routes/named'
import { answerWithSDL } from '../../src/runtime/server/routes/sdl'
import { serve } from './servers'

/**
 * The engine that the build would describe, without Nuxt. A source is a `GraphQLSchema`,
 * or a remote's options with its `schema` beside them.
 */
export function makeEngine({ sources, documents = '', privateDocuments = '', server = {}, config = {}, createContext = event => ({ event }), ignoreRules = [], dev = false }) {
  const entries = Object.entries(sources).map(([name, source]) => {
    if (source.getTypeMap) return { name, type: 'local', schema: source }
    const { schema, middleware = {}, requests, intercept, server, close, ...given } = source
    return { name, ...parseOptions({ schemas: { [name]: { type: 'remote', ...given } } }).schemas[name], schema, middleware }
  })
  const options = parseOptions({ server })
  const loaded = entries.map(source => describeSource(source, printSchemaWithDirectives(source.schema), needsStitching(entries), () => {}))
  const files = [documents, privateDocuments].map((text, index) => ({ path: `${index}.gql`, label: `${index}.gql`, text, layer: 0, server: !!index, imported: false }))
  const registry = buildRegistry(files, combineSources(loaded), ignoreRules)
  if (registry.problems.length) throw new Error(registry.problems.join('\n'))

  return createEngine({
    options: serverOptions({ options, dev }),
    sources: loaded.map(({ source, sdl, renames }) => ({ ...source, sdl, renames })),
    operations: operationTable(registry),
    loadCompiler: options.server.jit ? () => import('../../src/runtime/server/local/compile') : undefined,
    createContext,
    config,
  }, Object.fromEntries(entries.map(source => [source.name, source])))
}

export function gatewayListener(engine, middleware = []) {
  const door = (methods, answer) => defineDoor(() => engine, methods, answer)
  const router = createRouter()
    .use('/api/graphql', door(['GET', 'POST'], answerAnyClient))
    .use('/api/graphql/op/:name', door(['GET', 'POST'], answerByName))
    .use('/api/graphql/schema', door(['GET'], answerWithSDL))
    .post('/in-process', defineEventHandler(async (event) => {
      const { name, variables = {} } = await readBody(event)
      const { status, body } = await callInProcess(engine, event, { name, type: engine.operations.byName(name)?.type, variables, headers: {} }, 'server')
      event.node.res.statusCode = status
      return body
    }))
  const app = createApp({ onRequest: event => void (event.method === 'POST' && recordBody(event, engine.options.limits)) })
  return toNodeListener(app.use([...middleware.map(handler => defineEventHandler(handler)), router.handler]))
}

export async function startGateway(settings) {
  const engine = makeEngine(settings)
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

  const doors = {
    named: (name, variables, headers) => post(`${url}/op/${name}`, { variables }, headers),
    inProcess: (name, variables, headers) => post(`${origin}/in-process`, { name, variables }, headers),
    // The comment makes it a stranger's document, with the same locations.
    endpoint: (name, variables, headers) => post(url, { query: `${engine.operations.byName(name).text} # ad hoc`, variables }, headers),
  }
  return { engine, server, url, origin, send, post, doors, ...doors, ask: (query, variables, headers) => post(url, { query, variables }, headers) }
}

export const DOORS = ['named', 'inProcess', 'endpoint']

export const codeOf = reply => reply.body.errors?.[0].extensions?.code
