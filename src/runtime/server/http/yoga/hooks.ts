import type { Plugin } from 'graphql-yoga'
import type { OwnPlugin } from './exchange'

/** What the user's plugins, and those that they add, take part in. */
export interface Needs {
  /** Whether any has a hook of Yoga's own, around a request or a response. The rest are Envelop's. */
  http: boolean
  parse: boolean
  validate: boolean
}

const HTTP_HOOKS = [
  'onYogaInit',
  'onRequest',
  'onRequestParse',
  'onParams',
  'onExecutionResult',
  'onResultProcess',
  'onResponse',
] as const
const HTTP_PHASES = ['request', 'requestParse', 'operation', 'resultProcess'] as const

/** `plugin` comes before the user's. `needs` is for when Yoga has been made. */
export function watchPlugins(given: unknown[]): { plugin: OwnPlugin, needs: () => Needs } {
  let all: unknown[] = []
  let others = new Set<unknown>()

  function needs(): Needs {
    const users = all.filter(plugin => plugin && !others.has(plugin)) as Plugin[]
    const usesHTTP = (plugin: Plugin): boolean =>
      HTTP_HOOKS.some(hook => plugin[hook]) || HTTP_PHASES.some(phase => plugin.instrumentation?.[phase])
    return {
      http: users.some(usesHTTP),
      parse: users.some(plugin => plugin.onParse ?? plugin.instrumentation?.parse),
      validate: users.some(plugin => plugin.onValidate ?? plugin.instrumentation?.validate),
    }
  }

  const plugin: OwnPlugin = {
    onPluginInit({ plugins }) {
      // Envelop goes on adding to this very list.
      all = plugins
      others = new Set(all.filter(candidate => !given.includes(candidate)))
    },
  }
  return { plugin, needs }
}
