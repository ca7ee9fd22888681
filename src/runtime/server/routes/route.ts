import type { Door } from '../doors/door'
import { respondMasked } from './load-bridge'
import type { ServerEvent } from '#graphql-stitch/platform'
import { defineEventHandler } from '#graphql-stitch/platform'

export function route(door: Door): (event: ServerEvent) => unknown {
  return defineEventHandler(event => respondMasked(bridge => bridge.answer(event, door)))
}
