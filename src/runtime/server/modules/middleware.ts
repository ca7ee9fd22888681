import { isExternalObject } from '@graphql-tools/delegate'
import type { GraphQLFieldResolver, GraphQLSchema } from 'graphql'
import { defaultFieldResolver, isIntrospectionType, isObjectType } from 'graphql'
import { isRecord } from '../../shared/records'
import type { FieldGuard } from '../core/execution'
import { isRowField, originOf } from '../core/source-rules'
import { fieldAliases, matcher } from '../roles/rules'
import type { FieldCall, FieldMiddleware } from './define'
import { refusingChangedArguments, refusingMissingFields } from './fail-closed'
import { createGuard } from './guard'
import type { MiddlewareEntry, Module } from './load'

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
  const isNamed = matcher(modules.flatMap(module => module.middleware).flatMap(namedPatterns))
  const resolvedByModules = new Set(modules.flatMap(module => module.resolvers)
    .filter(({ value }) => typeof value === 'function' || (isRecord(value) && value.resolve))
    .map(({ type, field }) => `${type}.${field}`))

  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || isIntrospectionType(type)) continue
    const fields = Object.values(type.getFields())
    const allFields = new Set(fields.map(({ name }) => name))
    const rowFields = new Set(fields.filter(isRowField).map(({ name }) => name))

    for (const field of fields) {
      const coordinates = fieldAliases(type, field.name)
      const steps = entries.flatMap(({ matches, chain }) => coordinates.some(matches) ? chain : [])
      if (!steps.length) continue

      const chain = chainOf(steps)
      const key = type === schema.getSubscriptionType() ? 'subscribe' : 'resolve'
      field[key] = around(field[key] ?? defaultFieldResolver, chain, {
        isResolvedByModule: resolvedByModules.has(coordinates[0]!),
        requiredOfOwn: rowFields,
        requiredOfDelegated: coordinates.some(isNamed) ? allFields : rowFields,
      })
      const origin = originOf(field)
      if (origin) guards.set(origin, createGuard(chain, type, field))
    }
  }
  return guards
}

/** Leaves out the patterns for every field, as a logger has. Such middleware cannot count on any one parent. */
export function namedPatterns({ patterns }: MiddlewareEntry): string[] {
  return patterns.filter(pattern => pattern !== '*' && pattern !== '*.*')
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

interface Strictness {
  isResolvedByModule: boolean
  /** The fields that middleware may read only if the parent holds them: one made here, or one that a source sent. */
  requiredOfOwn: Set<string>
  requiredOfDelegated: Set<string>
}

function around(resolve: Resolver, chain: Chain, strictness: Strictness): Resolver {
  const last = ({ parent, args, context, info }: FieldCall): unknown => resolve(parent, args, context, info)

  return (parent, args, context, info) => {
    const call = { parent, args, context, info } as FieldCall
    if (!isRecord(parent)) return chain(call, last)

    const isDelegated = isExternalObject(parent)
    const finish = isDelegated && !strictness.isResolvedByModule ? refusingChangedArguments(call, last) : last
    const required = isDelegated ? strictness.requiredOfDelegated : strictness.requiredOfOwn
    if (!required.size) return chain(call, finish)

    const strict = refusingMissingFields(parent, required, info)
    return chain({ ...call, parent: strict }, final => finish(final.parent === strict ? { ...final, parent } : final))
  }
}
