// Where middleware cannot have what it asks for, it gets an error. A silent `undefined` would let everyone through.
import type { GraphQLResolveInfo } from 'graphql'
import { isAbstractType, TypeInfo, visit, visitWithTypeInfo } from 'graphql'
import { fingerprint } from '../../core/fingerprint'
import { sourceErrorIn } from '../../core/source-errors'
import { isRowField } from '../../core/source-rules'
import { isDelegated } from '../delegation/values'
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

/** The parent, except that reading one of `fields` which it does not hold is an error. */
export function refusingMissingFields(parent: object, fields: Set<string>, info: GraphQLResolveInfo): object {
  const { parentType, fieldName } = info
  const isShadowed = (name: string): boolean => isDelegated(parent) && aliasesOf(info).has(`${parentType}.${name}`)

  return new Proxy(parent, {
    get(target, key) {
      const isMissing = typeof key === 'string' && fields.has(key) && (!(key in parent) || isShadowed(key))
      if (!isMissing) return unlessFailed(Reflect.get(target, key))
      const cure = isRowField(parentType.getFields()[key] ?? parentType.getFields()[fieldName]!)
        ? 'A row holds no relations, and only some columns if it came by delegation. Use a rule in `permissions`.'
        : `Give the field a resolver with \`selectionSet: '{ ${key} }'\`, and use no alias of that name.`
      const guarded = `${parentType}.${fieldName}`
      throw new Error(`Middleware on "${guarded}" read "${key}", which its parent does not hold. ${cure}`)
    },
  })
}

/** A source's error stands in the place of the field that has failed, and would pass for true. */
function unlessFailed(value: unknown): unknown {
  const failure = value instanceof Error ? sourceErrorIn(value) : undefined
  if (failure) throw failure.withoutPaths()
  return value
}

const aliases = new WeakMap<object, Set<string>>()

/** As coordinates. A delegated value has the caller's keys, so `ownerId: title` would let them pick the owner. */
function aliasesOf({ operation, fragments, schema }: GraphQLResolveInfo): Set<string> {
  const known = aliases.get(operation)
  if (known) return known

  const found = new Set<string>()
  const typeInfo = new TypeInfo(schema)
  const visitor = visitWithTypeInfo(typeInfo, {
    Field({ alias, name }) {
      if (!alias || alias.value === name.value) return
      const type = typeInfo.getParentType()
      const objects = isAbstractType(type) ? schema.getPossibleTypes(type) : [type]
      for (const object of objects) found.add(`${object}.${alias.value}`)
    },
  })
  for (const definition of [operation, ...Object.values(fragments)]) visit(definition, visitor)
  aliases.set(operation, found)
  return found
}
