// The one file that knows every room. It gives each part the pieces that it needs.
import { createExecutionStep } from './core/execution'
import { createOwnOperations } from './core/operations'
import { once } from './core/result'
import { rulesOf } from './core/source-rules'
import type { Definition } from './definition'
import { createExecutor } from './execute/executor'
import type { SourceDefinition } from './gateway/definition'
import { createGateway } from './gateway/gateway'
import type { Gateway } from './gateway/gateway'
import type { Composition } from './gateway/modules/compose'
import type { Source } from './gateway/source'
import { createLocalSource, createRemoteSource } from './gateway/source'
import { createInProcess } from './http/in-process'
import { createAnswerRepeated } from './http/repeated'
import type { Respond } from './http/respond'
import { respondDirectly } from './http/respond'
import type { Route } from './http/route'
import { createServe } from './http/route'
import { createEndpointRoute } from './http/routes/endpoint'
import { createOperationRoute } from './http/routes/operation'
import { createSchemaRoute } from './http/routes/schema'
import { createStreamRoute } from './http/routes/stream'
import type { GraphQLServer, Host, RouteName } from './http/server'
import type { YogaServer } from './http/yoga/server'
import { createResponseCache } from './pipeline/cache/response-cache'
import { hostSteps } from './pipeline/host-steps'
import { createAdHocDocuments } from './pipeline/limits/documents'
import { createObserver } from './pipeline/observers'
import { createPipeline } from './pipeline/pipeline'
import { createRoles } from './pipeline/roles/roles'
import { forwardExtensions } from './remote/extensions'
import { createChannels } from './streams/channels'

/** The sources and modules as one schema. The build does this too, to learn what the server will show. */
export function wireGateway(
  definition: Definition,
  { addresses, isMocked, capabilities, prerendering, standIn }: Omit<Host, 'storage' | 'baseURL'>,
): { gateway: Gateway, composition?: Composition, definitions: Definition['sources'] } {
  const { config, instrument, createContext } = definition
  const generate = capabilities.generatesCode ? definition.generate : undefined
  const host = { ...capabilities, prerendering, standIn }
  const hasStream = !generate && definition.sources.some(({ sdl }) => sdl.includes('directive @stream('))
  const executor = createExecutor({ generate, hasStream })
  const mocked = isMocked ? definition.mock?.() : undefined
  const definitions = mocked ? [mocked] : definition.sources

  function createSource(given: SourceDefinition): Source {
    const address = addresses[given.name]
    instrument?.noteSource(given, address)
    if (given.type === 'local') return createLocalSource(given, executor)
    const watch = instrument?.watch ?? ((source: Source) => source)
    if (given.type === 'remote') return watch(createRemoteSource({ ...given, host }, address))
    const supergraph = { ...given, subgraphs: given.subgraphs.map(subgraph => ({ ...subgraph, host })) }
    return definition.createSupergraphSource!(supergraph, { addresses: address?.subgraphs ?? {}, executor, watch })
  }
  const sources = definitions.map(createSource)
  const composition = definition.compose?.({
    sources: mocked ? [] : sources,
    unmounted: definitions.flatMap(given => given.type !== 'local' && !given.mount ? given.name : []),
    stitching: config.stitch ?? {},
    withDirectives: mocked ? undefined : definition.withDirectives,
    executor,
    createContext,
  })
  return { gateway: createGateway(sources, executor, mocked ? undefined : composition), composition, definitions }
}

export function wireServer(definition: Definition, host: Host): GraphQLServer {
  const { options, config, instrument } = definition
  const { capabilities } = host
  const { gateway, composition, definitions } = wireGateway(definition, host)
  const { schema, prepare } = gateway
  const built = createOwnOperations(definition.operations)
  const operations = instrument?.operations(built) ?? built

  // The pipeline. A role comes before any step that could answer what the role may not ask.
  const sourceRules = definitions.flatMap(source => source.type === 'local' ? rulesOf(source.schema) ?? [] : [])
  const remotes = [
    ...definitions.filter(source => source.type === 'remote'),
    ...definitions.flatMap(source => source.type === 'supergraph' ? source.subgraphs : []),
  ]
  const forwardHeaders = [...new Set(remotes.flatMap(remote => remote.forwardHeaders))]
  const hasRoles = !!config.roles || sourceRules.length > 0
  const roles = hasRoles ? createRoles({ roles: config.roles, sourceRules, schema, options }) : undefined
  const { responseCache } = config
  const cache = responseCache && createResponseCache(responseCache, {
    storage: host.storage('graphql'),
    sharesWork: capabilities.sharesWork,
    operations,
    forwardHeaders,
    schema,
  })
  const steps = [
    ...hostSteps(capabilities),
    remotes.some(remote => remote.forwardExtensions) && forwardExtensions,
    (sourceRules.length > 0 || cache) && createExecutionStep(composition?.guardOf),
    roles?.step,
    cache?.step,
    composition?.step,
  ].filter(step => !!step)
  const documents = createAdHocDocuments({ options, operations, gateway, hasRoles })
  const observer = config.onOperation && createObserver(config.onOperation)
  const pipeline = createPipeline({ steps: instrument?.steps(steps) ?? steps, prepare, observer, options })

  // Yoga loads with the first ad-hoc document, or with the first operation that plugins must see.
  const { plugins = [] } = config
  const hasPlugins = plugins.length > 0
  let yogaServer: YogaServer | undefined
  async function yoga(): Promise<YogaServer> {
    if (yogaServer) return yogaServer
    // Each request waits by itself, since on Workers a shared promise would end with the request that made it.
    const { createYogaServer } = await import('./http/yoga/server')
    const whole = hasPlugins ? await schema() : undefined
    const parts = { plugins, options, operations, documents, gateway, pipeline, observer, hasRoles }
    yogaServer ??= createYogaServer(parts, whole)
    return yogaServer
  }
  const throughPlugins: Respond = async (...args) => (await yoga()).respond(...args)
  const respond = hasPlugins ? throughPlugins : respondDirectly(pipeline.run, options)

  // The routes.
  const { limits, introspection } = options
  const hasSchema = !gateway.isEmpty
  const channels = once(() => createChannels(limits))
  const graphiql = definition.graphiql && (() => definition.graphiql!(operations, host.storage('assets:graphiql')))
  const answerRepeated = hasPlugins ? undefined : createAnswerRepeated(documents, pipeline.run, limits)
  const routes: Record<RouteName, Route | undefined> = {
    endpoint: createEndpointRoute({ yoga, limits, answerRepeated, graphiql }),
    operation: createOperationRoute({ operations, respond, limits, cacheControl: cache?.cacheControl }),
    stream: createStreamRoute({ operations, respond, yoga, channels, options, capabilities }),
    schema: createSchemaRoute({
      introspection,
      schemaFor: async caller => roles ? roles.schemaFor(await caller.context()) : schema(),
      respondThroughPlugins: hasPlugins ? throughPlugins : undefined,
    }),
    devtools: instrument?.route({ operations, gateway, modules: composition?.modules ?? [], hasPlugins }),
  }
  const serve = createServe({ options, channels, hasSchema })
  const inProcess = createInProcess({ operations, respond, options, hasSchema })
  instrument?.onReplaced(() => channels().shutDown())

  return {
    operations,
    gateway,
    requestSettings: { createContext: composition?.createContext ?? definition.createContext, baseURL: host.baseURL },
    serve: (name, request) => serve(routes[name]!, request),
    inProcess: instrument?.inProcess(inProcess, operations) ?? inProcess,
    invalidate: async what => cache?.invalidate(what),
    start: async () => composition?.start(),
    async stop() {
      channels().shutDown()
      await yogaServer?.dispose()
      await composition?.stop()
    },
  }
}
