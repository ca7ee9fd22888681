// Says in words how an operation's fields are fetched. Only development imports this file.
import type { DocumentNode, FieldNode, GraphQLObjectType, GraphQLSchema } from 'graphql'
import { getNamedType, isObjectType, visit } from 'graphql'
import { collectFields, fragmentsOf, isCondition, operationOf, subselections } from '../../core/selection'
import type { Fetching } from '../schema/assemble'
import type { FetchPlan, Step } from './plan'
import { Unplannable } from './plan'
import { objectTypesOf } from './routes'

export interface Explanation {
  /** The field's path in the result. */
  field: string
  way: 'fetch plan' | 'graphql-tools' | 'resolver'
  /** Each call of a plan, or the reason why there is none. */
  detail: string
}

/** For a stitched schema and one operation, with every `@include` true and every `@skip` false. */
export function explain(schema: GraphQLSchema, given: DocumentNode): Explanation[] {
  const document = visit(given, { Directive: node => isCondition(node) ? null : undefined })
  const fetching = schema.extensions.fetching as Fetching | undefined
  const operation = operationOf(document)
  const root = schema.getRootType(operation.operation)
  if (!fetching || !root) return []
  const { graph, starts, plans } = fetching
  const fragments = fragmentsOf(document)
  const fragmentsByName = Object.fromEntries(fragments)
  const explanations = new Map<string, Explanation>()
  const variableValues = {}
  // The members of an interface lead to the same fields again.
  const seen = new Set<string>()

  function visitField(parentType: GraphQLObjectType, nodes: FieldNode[], field: string, isPlanned: boolean): void {
    const fieldName = nodes[0]!.name.value
    const coordinate = `${parentType}.${fieldName}`
    const definition = parentType.getFields()[fieldName]
    const visitKey = `${field} ${coordinate} ${isPlanned}`
    if (!definition || seen.has(visitKey)) return
    seen.add(visitKey)

    const join = graph.joins.get(coordinate)
    const isPrefetched = join && isPlanned && definition.resolve === join.resolver
    const start = join && !isPrefetched ? { join } : starts.get(coordinate)
    const isFetched = graph.services.some(({ shown }) => hasField(shown, coordinate))
    let isPlannedBelow = isPlanned && (!!isPrefetched || isFetched)
    if (start && !(isPlannedBelow && !join)) {
      const info = { schema, operation, fragments: fragmentsByName, fieldNodes: nodes, fieldName, parentType }
      const plan = plans(start, { ...info, variableValues })
      isPlannedBelow = !(plan instanceof Unplannable)
      explanations.set(field, plan instanceof Unplannable
        ? { field, way: 'graphql-tools', detail: `since ${plan.message}` }
        : { field, way: 'fetch plan', detail: describe(plan) })
    }

    const type = getNamedType(definition.type)
    const isSourceType = graph.services.some(({ shown }) => isObjectType(shown.getType(type.name)))
    if (!start && !isPlannedBelow && isSourceType && !explanations.has(field.replace(/\.\w+$/, ''))) {
      const detail = 'what it delegates by hand goes through graphql-tools'
      explanations.set(field, { field, way: 'resolver', detail })
    }
    for (const member of objectTypesOf(schema, type)) visitFields(member, nodes, `${field}.`, isPlannedBelow)
  }

  function visitFields(
    type: GraphQLObjectType,
    above: FieldNode[] | undefined,
    path: string,
    isPlanned: boolean,
  ): void {
    const sets = above ? subselections(above) : [operation.selectionSet]
    for (const [key, nodes] of collectFields(sets, fragments, { on: { type, schema } })) {
      visitField(type, nodes, path + key, isPlanned)
    }
  }
  visitFields(root, undefined, '', false)
  return [...explanations.values()]
}

function hasField(schema: GraphQLSchema, coordinate: string): boolean {
  const [typeName, name] = coordinate.split('.') as [string, string]
  const type = schema.getType(typeName)
  return isObjectType(type) && name in type.getFields()
}

function rootFieldOf(step: Step): string {
  if (step.kind === 'root') return step.slots[0]!.node.name.value
  return step.kind === 'join' ? step.join.rootField.name : step.entry.fieldName!
}

function describe({ steps }: FetchPlan): string {
  const levels: Set<string>[] = []
  for (const step of steps) {
    const { name, isTransformed } = step.service
    const note = isTransformed ? ' (through its transforms, by graphql-tools)' : ''
    ;(levels[step.level] ??= new Set()).add(`${name}.${rootFieldOf(step)}${note}`)
  }
  return levels.map(calls => [...calls].join(' and ')).join(', then ')
}
