// A module's middleware runs when a field is resolved. A filter, an order or a total uses the field without that.
import type { GuardVerdict } from '../server/core/execution'
import type { Kind } from './columns'
import { forbidden } from './errors'
import type { Entity, Field, Relation } from './model'
import type { Args } from './options'
import type { Scope } from './scope'
import { originIn } from './scope'

const SAMPLES: Partial<Record<Kind, unknown>> = {
  int: 1,
  float: 1.5,
  boolean: true,
  date: new Date(0),
  timestamp: new Date(0),
}
const UNGUARDED: GuardVerdict = { consents: true, args: {} }

/** Whether some middleware names the field or its type. */
export function hasOwnMiddleware(scope: Scope, entity: Entity, key: string): boolean {
  return !!scope.execution?.guardOf?.(originIn(scope, entity, key))?.isNamed
}

/** Asks once for each root field, however often a filter names the member. */
function ask(scope: Scope, entity: Entity, member: Field | Relation): GuardVerdict | Promise<GuardVerdict> {
  const guard = scope.execution?.guardOf?.(originIn(scope, entity, member.key))
  if (!guard) return UNGUARDED
  if (!scope.verdicts.has(member)) {
    scope.verdicts.set(member, guard.ask({ context: scope.context, info: scope.info, sample: sampleOf(member) }))
  }
  return scope.verdicts.get(member)!
}

function sampleOf(member: Field | Relation): unknown {
  if ('isList' in member) return member.isList ? [{}] : {}
  return SAMPLES[member.kind] ?? 'Sample 1234'
}

/** Throws unless the middleware of a column or relation lets it pass. Gives the arguments that it has set. */
export async function requireConsent(scope: Scope, entity: Entity, member: Field | Relation): Promise<Args> {
  const verdict = await ask(scope, entity, member)
  if (verdict.consents) return verdict.args
  throw forbidden(`You may not filter, order or aggregate by "${entity.key}.${member.key}", which middleware guards.`)
}

export async function hasConsent(scope: Scope, entity: Entity, field: Field): Promise<boolean> {
  try {
    return (await ask(scope, entity, field)).consents
  }
  catch {
    return false
  }
}
