import type { RouteName } from '../server'
import { respondMasked } from './load-bridge'
import type { ServerEvent } from '#graphql-stitch/platform'
import { defineEventHandler } from '#graphql-stitch/platform'

export function handlerFor(route: RouteName): (event: ServerEvent) => unknown {
  return defineEventHandler(event => respondMasked(bridge => bridge.answer(event, route)))
}
