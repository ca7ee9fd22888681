import type { DocumentNode, GraphQLSchema, SelectionSetNode } from 'graphql'
import { TypeInfo, visit, visitWithTypeInfo } from 'graphql'
import { isRecord } from '../../shared/records'
import type { Renames } from '../core/definition'
import type { Runner } from '../core/result'
import { mapOutput } from '../core/result'
import type { Fragments } from '../core/selection'
import { collectFields, fragmentsOf, operationOf, subselections } from '../core/selection'

/** Where a result holds `__typename`: a response key with no shape below it. */
type Shape = [key: string, below?: Shape][]

const publicNames = new WeakMap<Renames, Map<string, string>>()

/** Runs a document on a source that knows its types or root fields by other names. */
export function withRenames(document: DocumentNode, schema: GraphQLSchema, renames: Renames, prepare: (own: DocumentNode) => Runner): Runner {
  const typeInfo = new TypeInfo(schema)
  const run = prepare(visit(document, visitWithTypeInfo(typeInfo, {
    NamedType: { leave: node => Object.hasOwn(renames.types, node.name.value) ? { ...node, name: { ...node.name, value: renames.types[node.name.value] } } : undefined },
    Field: {
      leave(node) {
        const value = renames.fields[`${typeInfo.getParentType()?.name}.${node.name.value}`]
        return value ? { ...node, alias: node.alias ?? node.name, name: { ...node.name, value } } : undefined
      },
    },
  })))

  const shape = shapeOf([operationOf(document).selectionSet], fragmentsOf(document))
  if (!shape.length) return run
  if (!publicNames.has(renames)) publicNames.set(renames, new Map(Object.entries(renames.types).map(([shown, own]) => [own, shown])))
  return async (variables, context) => mapOutput(await run(variables, context), ({ data, errors }) => {
    rename(data, shape, publicNames.get(renames)!)
    return { data, errors }
  })
}

function shapeOf(sets: SelectionSetNode[], fragments: Fragments): Shape {
  return [...collectFields(sets, fragments)].flatMap(([key, fields]): Shape => {
    if (fields.some(field => field.name.value === '__typename')) return [[key]]
    const below = shapeOf(subselections(fields), fragments)
    return below.length ? [[key, below]] : []
  })
}

function rename(value: unknown, shape: Shape, names: Map<string, string>): void {
  if (Array.isArray(value)) return value.forEach(item => rename(item, shape, names))
  if (!isRecord(value)) return
  for (const [key, below] of shape) {
    if (!Object.hasOwn(value, key)) continue
    if (below) rename(value[key], below, names)
    else value[key] = names.get(value[key] as string) ?? value[key]
  }
}
