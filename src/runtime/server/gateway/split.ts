import type { DocumentNode, FieldNode, GraphQLError, GraphQLSchema } from 'graphql'
import { isNonNullType } from 'graphql'
import type { Variables } from '../../shared/wire'
import type { MaybePromise, Result } from '../core/result'
import { byConditions, collectFields, fragmentsOf, operationOf, typeNameOf } from '../core/selection'
import type { Next, Run } from '../core/steps'
import { coerceVariables } from '../core/variables'
import type { Execute } from './execution'
import type { Plan } from './plan'
import { keepRootFields, selectRootFields } from './plan'
import type { Source } from './source'

/** Root fields that are answered in one go. */
interface Part {
  keys: string[]
  /** Whether it can fail only by a non-null field, which takes all data with it. */
  isRequired: boolean
  run: (run: Run, coercedVariables: Variables) => MaybePromise<Result>
}

interface Group {
  /** Absent for the fields that are executed here. */
  remote: Source | undefined
  fields: Map<string, FieldNode[]>
}

interface Split {
  document: DocumentNode
  forwarded: Plan['forwarded']
  /** For the fields that are not forwarded. */
  local?: { schema: GraphQLSchema, execute: Execute }
  /** Runs the whole operation on the gateway's schema. */
  unsplit: Next
}

/** Runs the parts of a query side by side, and those of a mutation one after another. */
export function prepareSplit({ document, forwarded, local, unsplit }: Split): Next {
  const operation = operationOf(document)
  const fragments = fragmentsOf(document)
  const isSerial = operation.operation === 'mutation'
  const coerce = prepareCoercion({ document, forwarded, local })

  function toPart({ remote, fields }: Group): Part {
    const keys = [...fields.keys()]
    if (!remote) {
      const run: Part['run'] = (run, coercedVariables) => local!.execute(run, { keys, coercedVariables }) as Result
      return { keys, isRequired: true, run }
    }
    const selections = [...fields.values()].flat()
    const definitions = remote.schema().getRootType(operation.operation)!.getFields()
    const forward = remote.prepare(selectRootFields(operation, fragments, selections))
    return {
      keys,
      isRequired: selections.some(({ name }) => isNonNullType(definitions[name.value]!.type)),
      run: ({ variables, context }) => forward(variables, context) as Promise<Result>,
    }
  }

  const layoutFor = byConditions(document, (conditions) => {
    // That is an error, which the executor words and places.
    if (Object.values(conditions).includes(null)) return
    const fields = collectFields([operation.selectionSet], fragments, { variables: conditions })
    // Every key is there from the start, in order. Those of no part are `__typename`.
    const template = Object.fromEntries([...fields.keys()].map(key => [key, isSerial ? 'Mutation' : 'Query']))
    return { template, parts: groupFields(fields, forwarded, isSerial).map(toPart) }
  })

  return async (run) => {
    // No part may run unless the variables of all are right.
    const { coerced, errors } = coerce(run.variables)
    if (errors.length) return { errors }
    const layout = run.settings?.executeInParts ? undefined : layoutFor(coerced)
    if (!layout) return unsplit(run)

    let data: Result['data'] = { ...layout.template }
    const results = isSerial ? [] : await Promise.all(layout.parts.map(part => part.run(run, coerced)))
    for (const [index, part] of layout.parts.entries()) {
      if (isSerial && !data) break
      run.settings?.signal?.throwIfAborted()
      const result = results[index] ?? await part.run(run, coerced)
      for (const error of result.errors ?? []) errors.push(error)
      if (!result.data && part.isRequired) data = null
      if (data) for (const key of part.keys) data[key] = result.data?.[key] ?? null
    }
    return errors.length ? { data, errors } : { data }
  }
}

/** One group for each place that answers. In a mutation, only neighbours share one. */
function groupFields(fields: Map<string, FieldNode[]>, forwarded: Plan['forwarded'], isSerial: boolean): Group[] {
  const groups: Group[] = []
  for (const [key, nodes] of fields) {
    const name = nodes[0]!.name.value
    if (name === '__typename') continue
    const remote = forwarded.get(name)
    const group = (isSerial ? groups.slice(-1) : groups).find(candidate => candidate.remote === remote)
    if (group) group.fields.set(key, nodes)
    else groups.push({ remote, fields: new Map([[key, nodes]]) })
  }
  return groups
}

/** Each variable is coerced by the executed part if that uses it, and else by the first schema that has its type. */
function prepareCoercion(
  { document, forwarded, local }: Omit<Split, 'unsplit'>,
): (variables: Variables) => { coerced: Variables, errors: GraphQLError[] } {
  const executed = operationOf(keepRootFields(document, name => !forwarded.has(name)))
  const remotes = [...new Set(forwarded.values())].map(remote => remote.schema())
  const locals = local ? [local.schema] : []

  const inputs = (operationOf(document).variableDefinitions ?? []).flatMap((definition) => {
    const isUsedHere = executed.variableDefinitions?.includes(definition)
    const candidates = isUsedHere ? [...locals, ...remotes] : [...remotes, ...locals]
    const schema = candidates.find(candidate => candidate.getType(typeNameOf(definition.type)))
    return schema ? { schema, definitions: [definition] } : []
  })
  return (variables) => {
    let coerced: Variables = {}
    const errors: GraphQLError[] = []
    for (const { schema, definitions } of inputs) {
      const outcome = coerceVariables(schema, definitions, variables)
      coerced = { ...coerced, ...outcome.coerced }
      errors.push(...outcome.errors ?? [])
    }
    return { coerced, errors }
  }
}
