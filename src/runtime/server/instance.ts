import { boundedMemory } from './cache/store'
import type { RemoteAddress } from './core/definition'
import { isSwitchedOn } from './core/definition'
import type { Engine, Host } from './engine/engine'
import { createEngine } from './engine/engine'
import { onClose, useRuntimeConfig, useStorage } from '#graphql-stitch/platform'
import definition from '#graphql-stitch/server'

let engine: Engine | undefined

const storage: Host['storage'] = (base) => {
  const root = useStorage()
  if (base === 'graphql' && root.getMount('graphql:').base !== 'graphql:') root.mount('graphql', boundedMemory())
  return useStorage(base)
}

/** The app's engine, made on first use. */
export function useEngine(): Engine {
  if (engine) return engine
  const { app, graphql } = useRuntimeConfig()
  const { schemas, mock } = graphql as { schemas: Record<string, RemoteAddress>, mock: unknown }
  const made = engine = createEngine(definition(), { addresses: schemas, storage, baseURL: app.baseURL, isMocked: isSwitchedOn(mock) })
  onClose(async () => {
    made.channels().shutDown()
    await made.composition?.stop()
  })
  return made
}
