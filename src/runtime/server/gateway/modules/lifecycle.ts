import DataLoader from 'dataloader'
import type { Context } from '../../core/caller'
import { logError } from '../../core/errors'
import { isStream, once, wrapStream } from '../../core/result'
import type { Step } from '../../core/steps'
import type { Module } from './load'

export interface Lifecycle {
  /** Runs the start-up hooks, once. Every context waits for it. */
  start: () => Promise<void>
  stop: () => Promise<void>
  createContext: (event: never) => Promise<object>
  /** Gives each query, each root field of a mutation and each event of a subscription its loaders. */
  step?: Step
}

/** `modules` are in dependency order. */
export function createLifecycle(modules: Module[], createBase: (event: never) => unknown, schemas: object): Lifecycle {
  const started: Module[] = []
  const start = once(async () => {
    for (const module of modules) {
      await module.onStartup?.()
      started.push(module)
    }
  })

  const loaders = modules.flatMap(module => Object.entries((module.loaders ?? {}) as LoaderDefinitions))
  function renewLoaders(context: Context): void {
    const made = {}
    context.loaders = made
    for (const [name, definition] of loaders) {
      const { batch, ...options } = typeof definition === 'function' ? { batch: definition } : definition
      const getLoader = once(() => new DataLoader(async keys => batch(keys, context), options))
      Object.defineProperty(made, name, { enumerable: true, get: getLoader })
    }
  }

  const step: Step = async (run, next) => {
    renewLoaders(run.context)
    if (run.operation.type === 'mutation') {
      run.settings = { ...run.settings, beforeMutationField: () => renewLoaders(run.context) }
    }
    const output = await next(run)
    if (!isStream(output) || run.operation.type !== 'subscription') return output
    return wrapStream(output, (pull) => {
      renewLoaders(run.context)
      return pull()
    })
  }

  return {
    start,
    step: loaders.length ? step : undefined,
    async stop() {
      for (const module of started.splice(0).reverse()) {
        try {
          await module.onShutdown?.()
        }
        catch (error) {
          logError(`\`onShutdown\` of module "${module.name}" failed:`, error)
        }
      }
    },
    async createContext(event) {
      await start()
      const context = { ...await createBase(event) as object, schemas }
      for (const module of modules) {
        if (module.context) Object.assign(context, await module.context(context as never))
      }
      return context
    },
  }
}

type Batch = (keys: readonly unknown[], context: Context) => ArrayLike<unknown>
type LoaderDefinitions = Record<string, Batch | { batch: Batch }>
