import type { FieldNode, GraphQLError } from 'graphql'
import { isNonNullType, Kind } from 'graphql'
import type { Variables } from '../../shared/wire'
import type { Result, Runner } from '../core/result'
import { byConditions, collectFields, fragmentsOf, isolate, operationOf, typeNameOf } from '../core/selection'
import { coerceVariables } from '../core/variables'
import type { Part, Source } from './source'

/** Root fields that one source answers in one go. */
interface Step {
  run: Runner
  keys: string[]
  /** Whether one of them is non-null, so that the step's failure takes all data with it. */
  required: boolean
}

/** Runs root fields from several sources side by side, or for a mutation one after another. */
export function prepareSplit({ document, budget }: Part, owners: Map<string, Source>, fallback: Runner): Runner {
  const operation = operationOf(document)
  const fragments = fragmentsOf(document)
  const isSerial = operation.operation === 'mutation'
  const sources = [...new Set(owners.values())]
  const inputs = (operation.variableDefinitions ?? []).map(definition => ({
    definitions: [definition],
    schema: (sources.find(source => source.inputs().getType(typeNameOf(definition.type))) ?? sources[0]!).inputs(),
  }))

  let variants = 0
  const layoutFor = byConditions(document, (variables) => {
    const fields = collectFields([operation.selectionSet], fragments, { variables })
    const groups: { source: Source, fields: Map<string, FieldNode[]> }[] = []
    for (const [key, nodes] of fields) {
      const source = owners.get(nodes[0]!.name.value)
      if (!source) continue
      let group = (isSerial ? groups.slice(-1) : groups).find(candidate => candidate.source === source)
      if (!group) groups.push(group = { source, fields: new Map() })
      group.fields.set(key, nodes)
    }

    variants++
    const steps = groups.map(({ source, fields }): Step => {
      const selections = [...fields.values()].flat()
      const definitions = source.schema().getRootType(operation.operation)!.getFields()
      return {
        keys: [...fields.keys()],
        required: selections.some(({ name }) => isNonNullType(definitions[name.value]!.type)),
        run: source.prepare({
          document: isolate({ ...operation, selectionSet: { kind: Kind.SELECTION_SET, selections } }, fragments),
          budget: budget && budget / variants,
        }),
      }
    })
    // Every key is there from the start, in order. Those of no step are `__typename`.
    return { steps, template: Object.fromEntries([...fields.keys()].map(key => [key, isSerial ? 'Mutation' : 'Query'])) }
  })

  return async (variables, context) => {
    // No step may run unless the variables of all are right.
    const coerced: Variables = {}
    const errors: GraphQLError[] = []
    for (const { schema, definitions } of inputs) {
      const outcome = coerceVariables(schema, definitions, variables)
      Object.assign(coerced, outcome.coerced)
      errors.push(...outcome.errors ?? [])
    }
    if (errors.length) return { errors }

    const layout = layoutFor(coerced)
    if (!layout) return fallback(variables, context)

    let data: Result['data'] = { ...layout.template }
    const results = isSerial ? [] : await Promise.all(layout.steps.map(step => step.run(variables, context)))
    for (const [index, { run, keys, required }] of layout.steps.entries()) {
      if (isSerial && !data) break
      const result = (results[index] ?? await run(variables, context)) as Result
      errors.push(...result.errors ?? [])
      if (!result.data && required) data = null
      if (data) for (const key of keys) data[key] = result.data?.[key] ?? null
    }
    return errors.length ? { data, errors } : { data }
  }
}
