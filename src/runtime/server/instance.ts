import { useRuntimeConfig } from 'nitropack/runtime'
import type { RemoteAddress } from './engine/definition'
import type { Engine } from './engine/engine'
import { createEngine } from './engine/engine'
import definition from '#graphql-stitch/server'

let engine: Engine | undefined

/** The app's engine, made on first use. */
export function useEngine(): Engine {
  return engine ??= createEngine(definition(), (useRuntimeConfig().graphql as { schemas: Record<string, RemoteAddress> }).schemas)
}
