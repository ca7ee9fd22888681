import type { Nuxt } from '@nuxt/schema'
import type { Nitro } from 'nitropack/types'
import type { Project } from '../project'
import type { RouteRules } from '../route-rules'
import { exemptOwnRoutes } from '../route-rules'
import { ROUTE_HANDLERS } from './server'

/** Only Nitro 3 has `routing`. */
type AnyNitro = Nitro & { routing?: { sync: () => void } }

/** Keeps rules such as `'/**': { swr: 60 }` off the module's routes. */
export function claimRoutes({ options: { endpoint }, dev }: Project, nuxt: Nuxt): void {
  const routes = [...Object.keys(ROUTE_HANDLERS), ...dev ? ['/devtools'] : []].map(route => endpoint + route)

  function claim(nitro: AnyNitro): void {
    const rules = nitro.options.routeRules as RouteRules
    const prerendered = nitro.options.prerender.routes
    const claimed = { ...exemptOwnRoutes(rules, { endpoint, routes, prerendered }) }
    // In place and in the new order, since the runtime config holds the same object.
    for (const pattern of Object.keys(rules)) Reflect.deleteProperty(rules, pattern)
    Object.assign(rules, claimed)
    nitro.routing?.sync()
  }

  // This late, layers, other modules and `defineRouteRules` have all had their say.
  nuxt.hook('nitro:build:before', (built) => {
    const nitro = built as unknown as AnyNitro
    claim(nitro)
    // The prerenderer is another Nitro, made from the config as it was given.
    nitro.hooks.hook('prerender:init', claim)
  })
}
