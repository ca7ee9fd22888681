import type { GraphQLSchema } from 'graphql'
import type { Storage } from 'unstorage'
import type { ResponseCache } from '../cache/response-cache'
import { createResponseCache } from '../cache/response-cache'
import type { Definition, RemoteAddress } from '../core/definition'
import { needsStitching } from '../core/definition'
import { createExecutionStep } from '../core/execution'
import type { OwnOperations } from '../core/operations'
import { createOwnOperations } from '../core/operations'
import { once } from '../core/result'
import { rulesOf } from '../core/source-rules'
import type { Step } from '../core/steps'
import type { Composition } from '../modules/compose'
import type { Source } from '../plans/source'
import { createSource } from '../plans/source'
import type { Views } from '../roles/views'
import { createViews } from '../roles/views'
import type { Channels } from '../streams/channels'
import { createChannels } from '../streams/channels'
import type { Reservations } from '../streams/reservations'
import { createReservations } from '../streams/reservations'

export interface Engine extends Pick<Definition, 'options' | 'config' | 'createContext'> {
  /** Those that a plan may use, local ones first. */
  sources: Source[]
  /** Every header of the caller's that some remote gets. */
  forwardHeaders: string[]
  operations: OwnOperations
  /** The whole public schema. Stitching is slow, so this is asked for only when no single source will do. */
  gateway: () => Promise<GraphQLSchema>
  /** The gateway, once something has made it. */
  schema?: GraphQLSchema
  composition?: Composition
  views?: Views
  cache?: ResponseCache
  steps: Step[]
  /** Whether the steps keep something of one operation in its context, which the request's others must not share. */
  copiesContext: boolean
  baseURL: string
  graphiql?: () => Promise<string>
  yoga: () => Promise<import('../yoga/server').YogaServer>
  channels: () => Channels
  reservations: () => Reservations
}

/** What is known only where the server runs. */
export interface Host {
  addresses?: Record<string, RemoteAddress>
  storage?: (base: string) => Storage
  baseURL?: string
  isMocked?: boolean
}

export function createEngine(definition: Definition, { addresses = {}, storage, baseURL = '/', isMocked }: Host = {}): Engine {
  const { options, config, instrument, graphiql } = definition
  const mocked = isMocked ? definition.mock?.() : undefined
  const definitions = mocked ? [mocked] : definition.sources
  const sources = definitions.map((given, order) => {
    const source = createSource(given, order, definition, addresses[given.name])
    return instrument?.source(source, given, addresses[given.name]) ?? source
  })
  const composition = definition.compose?.(mocked ? undefined : sources, definition)
  const isWhole = mocked || (!composition && !needsStitching(sources))
  const sourceRules = definitions.flatMap(source => source.type === 'local' ? rulesOf(source.schema) ?? [] : [])
  const needsExecution = sourceRules.length > 0 || !!config.responseCache

  const engine: Engine = {
    options,
    config,
    composition,
    baseURL,
    graphiql: graphiql && (() => graphiql(engine, storage!('assets:graphiql'))),
    createContext: composition?.createContext ?? definition.createContext,
    sources: (mocked || !composition ? sources : composition.sources).toSorted((a, b) => Number(a.type === 'remote') - Number(b.type === 'remote')),
    forwardHeaders: [...new Set(definitions.flatMap(source => source.type === 'remote' ? source.forwardHeaders : []))],
    operations: createOwnOperations(definition.operations),
    schema: isWhole ? sources[0]!.schema() : undefined,
    gateway: async () => engine.schema ?? (await import('./gateway')).gatewaySchema(engine),
    steps: [],
    copiesContext: needsExecution || !!composition,
    yoga: once(async () => (await import('../yoga/server')).createYogaServer(engine)),
    channels: once(() => createChannels(options.limits)),
    reservations: once(() => createReservations(engine.channels())),
  }
  engine.views = createViews(engine, sourceRules)
  engine.cache = config.responseCache && createResponseCache(engine, config.responseCache, storage!('graphql'))
  const execution = needsExecution ? createExecutionStep(composition?.guardOf) : undefined
  // A role's view comes before any step that could answer what the role may not ask.
  engine.steps = [execution, engine.views?.step, engine.cache?.step, composition?.step].filter(step => !!step)
  instrument?.engine(engine)
  return engine
}
