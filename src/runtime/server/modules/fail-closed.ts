// Where middleware cannot have what it asks for, it gets an error. A silent `undefined` would let everyone through.
import { isExternalObject } from '@graphql-tools/delegate'
import type { GraphQLObjectType, GraphQLResolveInfo } from 'graphql'
import { visit } from 'graphql'
import { fingerprint } from '../core/fingerprint'
import { isRowField } from '../core/source-rules'
import type { FieldCall } from './define'

type Finish = (call: FieldCall) => unknown

/** For a field of a value that came by delegation, whose source has answered already. */
export function refusingChangedArguments({ args, info }: FieldCall, finish: Finish): Finish {
  const coordinate = `${info.parentType.name}.${info.fieldName}`
  const sent = fingerprint(args)
  return (call) => {
    if (fingerprint(call.args) === sent) return finish(call)
    throw new Error(
      `Middleware changed the arguments of "${coordinate}" after its source had answered. `
      + 'Filter what `next` returns, or give the field a resolver in a module.',
    )
  }
}

/** The row, except that reading a column or relation which it does not hold is an error. */
export function refusingMissingFields(row: object, type: GraphQLObjectType, info: GraphQLResolveInfo): object {
  const isMissing = (name: string): boolean => !(name in row) || (isExternalObject(row) && aliasesOf(info).has(name))
  return new Proxy(row, {
    get(target, key) {
      const field = typeof key === 'string' ? type.getFields()[key] : undefined
      if (!field || !isRowField(field) || !isMissing(field.name)) return Reflect.get(target, key)
      throw new Error(
        `Middleware on "${type.name}.${info.fieldName}" read "${field.name}", which its parent does not hold. `
        + 'A row has no relations, and one from a delegation or a resolver may lack columns. '
        + 'Guard the rows with a `where` rule in `permissions`.',
      )
    },
  })
}

const aliases = new WeakMap<object, Set<string>>()

/** A delegated value is keyed as the caller chose, so `ownerId: title` would let them pick the owner. */
function aliasesOf({ operation, fragments }: GraphQLResolveInfo): Set<string> {
  const known = aliases.get(operation)
  if (known) return known

  const found = new Set<string>()
  for (const definition of [operation, ...Object.values(fragments)]) {
    visit(definition, {
      Field({ alias, name }) {
        if (alias && alias.value !== name.value) found.add(alias.value)
      },
    })
  }
  aliases.set(operation, found)
  return found
}
