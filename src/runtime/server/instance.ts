import { useNitroApp, useRuntimeConfig, useStorage } from 'nitropack/runtime'
import { boundedMemory } from './cache/store'
import type { RemoteAddress } from './engine/definition'
import type { Engine, Host } from './engine/engine'
import { createEngine } from './engine/engine'
import definition from '#graphql-stitch/server'

let engine: Engine | undefined

const storage: Host['storage'] = () => {
  const root = useStorage()
  if (root.getMount('graphql:').base !== 'graphql:') root.mount('graphql', boundedMemory())
  return useStorage('graphql')
}

/** The app's engine, made on first use. */
export function useEngine(): Engine {
  if (engine) return engine
  const { schemas, mock } = useRuntimeConfig().graphql as { schemas: Record<string, RemoteAddress>, mock: unknown }
  const made = engine = createEngine(definition(), { addresses: schemas, storage, isMocked: mock === 1 || mock === true })
  useNitroApp().hooks.hook('close', async () => {
    made.channels().shutDown()
    await made.composition?.stop()
  })
  return made
}
