import { isExternalObject } from '@graphql-tools/delegate'
import type { GraphQLFieldResolver, GraphQLObjectType, GraphQLSchema } from 'graphql'
import { defaultFieldResolver, isIntrospectionType, isObjectType } from 'graphql'
import { isRecord } from '../../shared/records'
import type { FieldGuard } from '../core/execution'
import { isRowField, originOf } from '../core/source-rules'
import { fieldAliases, matcher } from '../roles/rules'
import type { FieldCall, FieldMiddleware } from './define'
import { refusingChangedArguments, refusingMissingFields } from './fail-closed'
import { createGuard } from './guard'
import type { Module } from './load'

type Resolver = GraphQLFieldResolver<unknown, unknown>

/** Runs a field's middleware, with `last` in the place of its resolver. */
export type Chain = (call: FieldCall, last: (call: FieldCall) => unknown) => Promise<unknown>

/**
 * Changes the schema in place. Middleware for an interface's field runs for each implementation.
 * Gives the guards of the fields that come from sources with rules, by origin.
 */
export function applyMiddleware(schema: GraphQLSchema, modules: Module[]): Map<string, FieldGuard> {
  const guards = new Map<string, FieldGuard>()
  const entries = modules.flatMap(module => module.middleware)
    .map(({ patterns, chain }) => ({ chain, matches: matcher(patterns) }))
  if (!entries.length) return guards
  const resolvedByModules = new Set(modules.flatMap(module => module.resolvers)
    .filter(({ value }) => typeof value === 'function' || (value as { resolve?: unknown } | null)?.resolve)
    .map(({ type, field }) => `${type}.${field}`))

  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || isIntrospectionType(type)) continue
    for (const field of Object.values(type.getFields())) {
      const coordinates = fieldAliases(type, field.name)
      const steps = entries.flatMap(({ matches, chain }) => coordinates.some(matches) ? chain : [])
      if (!steps.length) continue

      const chain = chainOf(steps)
      const key = type === schema.getSubscriptionType() ? 'subscribe' : 'resolve'
      field[key] = around(field[key] ?? defaultFieldResolver, chain, type, resolvedByModules.has(coordinates[0]!))
      const origin = originOf(field)
      if (origin) guards.set(origin, createGuard(chain, type, field))
    }
  }
  return guards
}

function chainOf(steps: FieldMiddleware[]): Chain {
  return (call, last) => {
    const from = async (index: number): Promise<unknown> => {
      const step = steps[index]
      return step ? step(call, () => from(index + 1)) : last(call)
    }
    return from(0)
  }
}

function around(resolve: Resolver, chain: Chain, type: GraphQLObjectType, isResolvedByModule: boolean): Resolver {
  const isRowType = Object.values(type.getFields()).some(isRowField)
  const last = ({ parent, args, context, info }: FieldCall): unknown => resolve(parent, args, context, info)

  return (parent, args, context, info) => {
    const call = { parent, args, context, info } as FieldCall
    if (!isRecord(parent)) return chain(call, last)

    const isAnswered = isExternalObject(parent) && !isResolvedByModule
    const finish = isAnswered ? refusingChangedArguments(call, last) : last
    if (!isRowType) return chain(call, finish)

    const row = refusingMissingFields(parent, type, info)
    return chain({ ...call, parent: row }, final => finish(final.parent === row ? { ...final, parent } : final))
  }
}
