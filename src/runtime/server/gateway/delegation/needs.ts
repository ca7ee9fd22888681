// graphql-tools fetches what a join needs under its plain name, beside the caller's own selection. Where the caller has
// put something else under that name, the join would use it: another row's key, or a weight in another unit.
import type { FieldNode, GraphQLResolveInfo, SelectionSetNode } from 'graphql'
import { getNamedType, GraphQLError, isObjectType, print } from 'graphql'
import { memoizeByIdentity } from '../../core/memoize'
import { collectFields, subselections } from '../../core/selection'

type Info = Pick<GraphQLResolveInfo, 'schema' | 'fragments' | 'operation' | 'variableValues' | 'path' | 'fieldNodes'>

const meaningOf = ({ name, arguments: args = [] }: FieldNode): string => `${name.value}(${args.map(print).sort()})`

/** The error for a join that needs `needed` of an object, of which the caller's `nodes` select the fields. */
export function findCollision(
  needed: SelectionSetNode[],
  typeName: string,
  nodes: readonly FieldNode[],
  info: Info,
): GraphQLError | undefined {
  const { schema, variableValues: variables } = info
  const type = schema.getType(typeName)
  const filter = { on: isObjectType(type) ? { type, schema } : undefined, variables }
  const selected = collectFields(subselections(nodes), new Map(Object.entries(info.fragments)), filter)

  for (const [key, wanted] of collectFields(needed, new Map(), filter)) {
    const given = selected.get(key)
    if (!given) continue
    if (meaningOf(given[0]!) !== meaningOf(wanted[0]!)) {
      const message = `A join needs "${typeName}.${key}", and the operation selects something else under that name.`
      return new GraphQLError(`${message} Give that selection another alias.`)
    }
    const field = isObjectType(type) ? type.getFields()[key] : undefined
    const below = field && findCollision(subselections(wanted), getNamedType(field.type).name, given, info)
    if (below) return below
  }
}

/** The nodes of the field that has given the parent. */
export function parentNodesOf({ path, operation, fragments }: Info): FieldNode[] {
  const keys: string[] = []
  for (let above = path.prev; above; above = above.prev) {
    if (typeof above.key === 'string') keys.unshift(above.key)
  }
  const byName = new Map(Object.entries(fragments))
  let nodes: FieldNode[] = []
  for (const [depth, key] of keys.entries()) {
    nodes = collectFields(depth ? subselections(nodes) : [operation.selectionSet], byName).get(key) ?? []
  }
  return nodes
}

/** Has `find` run once for each field of an execution, and not for each row. */
export function oncePerField<Answer>(): (info: Info, find: () => Answer) => Answer {
  const answersOf = memoizeByIdentity((_: Info['variableValues']) => new Map<Info['fieldNodes'], Answer>())
  return ({ variableValues, fieldNodes }, find) => {
    const answers = answersOf(variableValues)
    if (!answers.has(fieldNodes)) answers.set(fieldNodes, find())
    return answers.get(fieldNodes)!
  }
}
