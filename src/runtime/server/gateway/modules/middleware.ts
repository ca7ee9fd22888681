import type { GraphQLFieldResolver, GraphQLSchema } from 'graphql'
import { defaultFieldResolver, isIntrospectionType, isObjectType } from 'graphql'
import { isRecord } from '../../../shared/records'
import type { FieldGuard } from '../../core/execution'
import { executionOf, refuseOperation } from '../../core/execution'
import { isPromise } from '../../core/result'
import { isRowField, originOf } from '../../core/source-rules'
import { fieldAliases, matcher } from '../../core/coordinates'
import { isAnsweredAs } from '../delegation/values'
import { provideFor } from '../fetch/objects'
import type { FieldCall, FieldMiddleware } from './define'
import { refusingChangedArguments, refusingMissingFields } from './fail-closed'
import { createGuard } from './guard'
import type { MiddlewareEntry, Module } from './load'
import { resolvedBy } from './wiring'

type Resolver = GraphQLFieldResolver<unknown, unknown>

/** Runs a field's middleware, with `last` in the place of its resolver. */
type Chain = (call: FieldCall, last: (call: FieldCall) => unknown) => unknown

/**
 * Changes the schema in place. Middleware for an interface's field runs for each implementation.
 * Gives the guards of the fields that come from sources with rules, by origin.
 */
export function applyMiddleware(schema: GraphQLSchema, modules: Module[]): Map<string, FieldGuard> {
  const guards = new Map<string, FieldGuard>()
  const entries = modules.flatMap(module => module.middleware)
    .map(entry => ({ chain: entry.chain, matches: matcher(entry.patterns), names: matcher(namedPatterns(entry)) }))
  if (!entries.length) return guards
  const resolvedByModules = resolvedBy(modules)

  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || isIntrospectionType(type)) continue
    const fields = Object.values(type.getFields())
    const allFields = new Set(fields.map(({ name }) => name))
    const rowFields = new Set(fields.filter(isRowField).map(({ name }) => name))

    for (const field of fields) {
      const coordinates = fieldAliases(type, field.name)
      const steps = entries.filter(({ matches }) => coordinates.some(matches))
        .flatMap(({ chain, names }) => chain.map(middleware => ({ middleware, isNamed: coordinates.some(names) })))
      if (!steps.length) continue

      const chain = chainOf(steps.map(({ middleware }) => middleware))
      const key = type === schema.getSubscriptionType() ? 'subscribe' : 'resolve'
      field[key] = around(field[key] ?? defaultFieldResolver, rowFields.size ? boundingErrors(chain) : chain, {
        isResolvedByModule: resolvedByModules.has(coordinates[0]!),
        requiredOfOwn: rowFields,
        requiredOfDelegated: steps.some(({ isNamed }) => isNamed) ? allFields : rowFields,
      })
      const origin = originOf(field)
      if (origin) guards.set(origin, createGuard(steps, type, field))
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
    const from = (index: number): unknown => {
      const step = steps[index]
      return step ? step(call, async () => from(index + 1)) : last(call)
    }
    return from(0)
  }
}

const MAX_FAILURES = 5000

/** An error weighs kilobytes, so a guard that throws for each of a table's rows would exhaust the heap. */
function boundingErrors(chain: Chain): Chain {
  return (call, last) => {
    const execution = executionOf(call.context)
    if (!execution) return chain(call, last)
    if (execution.refusal) throw execution.refusal

    const fail = (error: unknown): never => {
      if (++execution.failures <= MAX_FAILURES) throw error
      const message = `Middleware has failed more than ${MAX_FAILURES} fields. Ask for fewer rows.`
      throw refuseOperation(execution, message, call.info)
    }
    try {
      const result = chain(call, last)
      return isPromise(result) ? result.then(undefined, fail) : result
    }
    catch (error) {
      return fail(error)
    }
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

    const isDelegated = isAnsweredAs(parent, info.parentType.name)
    const finish = isDelegated && !strictness.isResolvedByModule ? refusingChangedArguments(call, last) : last
    const required = isDelegated ? strictness.requiredOfDelegated : strictness.requiredOfOwn
    if (!required.size) return chain(call, finish)

    const strict = refusingMissingFields(provideFor(parent, info) as object, required, info)
    return chain({ ...call, parent: strict }, final => finish(final.parent === strict ? { ...final, parent } : final))
  }
}
