import type { Door } from '../doors/door'
import { useEngine } from '../instance'
import type { ServerEvent } from '#graphql-stitch/platform'
import { defineEventHandler } from '#graphql-stitch/platform'
import { portOf } from '#graphql-stitch/port'

export function route(door: Door): (event: ServerEvent) => unknown {
  return defineEventHandler(event => door(portOf(event, useEngine())))
}
