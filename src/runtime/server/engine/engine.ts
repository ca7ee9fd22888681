import type { GraphQLSchema } from 'graphql'
import type { Source } from '../plans/source'
import { createSource } from '../plans/source'
import type { Definition, RemoteAddress } from './definition'
import { needsStitching } from './definition'
import type { OwnOperations } from './operations'
import { createOwnOperations } from './operations'
import { once } from './result'

export interface Engine extends Pick<Definition, 'options' | 'config' | 'createContext'> {
  /** Local ones first. */
  sources: Source[]
  operations: OwnOperations
  /** The schema that callers see. Stitching is slow, so this is asked for only when no single source will do. */
  gateway: () => Promise<GraphQLSchema>
  /** The gateway, once something has made it. */
  schema?: GraphQLSchema
  yoga: () => Promise<import('../yoga/server').YogaServer>
}

export function createEngine(definition: Definition, addresses: Record<string, RemoteAddress> = {}): Engine {
  const { options, config, createContext } = definition
  const sources = definition.sources.map(source => createSource(source, definition, addresses[source.name]))

  const engine: Engine = {
    options,
    config,
    createContext,
    sources: sources.toSorted((a, b) => Number(a.type === 'remote') - Number(b.type === 'remote')),
    operations: createOwnOperations(definition.operations),
    schema: needsStitching(sources) ? undefined : sources[0]!.schema(),
    gateway: async () => engine.schema ?? (await import('./gateway')).gatewaySchema(engine),
    yoga: once(async () => (await import('../yoga/server')).createYogaServer(engine)),
  }
  return engine
}
