import type { DocumentNode, GraphQLSchema } from 'graphql'
import { BREAK, Kind, TypeInfo, visit, visitWithTypeInfo } from 'graphql'
import type { Engine } from '../engine/engine'
import type { Operation } from '../engine/operations'
import type { Runner } from '../engine/result'
import { collectFields, fragmentsOf, isolate, operationOf } from './selection'
import type { Part, Source } from './source'
import { prepareSplit } from './split'
import { prepareStitched } from './stitched'

export type Plan
  = | { kind: 'single', source: Source }
    | { kind: 'split', owners: Map<string, Source> }
    | { kind: 'stitched' }

// The app's operations are few. An ad-hoc one may compile in proportion to the room that it takes in the cache.
const OWN_BUDGET = 20_000
const FIELDS_PER_TOKEN = 4

export function planOperation(operation: Operation, engine: Engine): Runner {
  const { document: whole, name, own } = operation
  const operations = whole.definitions.filter(node => node.kind === Kind.OPERATION_DEFINITION)
  const budget = own ? OWN_BUDGET : Math.min(OWN_BUDGET, (whole.tokenCount ?? 0) * FIELDS_PER_TOKEN)
  const part: Part = operations.length === 1
    ? { document: whole, text: operation.text, budget }
    : { document: isolate(operations.find(node => node.name?.value === name)!, fragmentsOf(whole)), budget }

  const plan = choosePlan(part.document, engine.sources)
  if (plan.kind === 'single') return plan.source.prepare(part)
  const stitched = prepareStitched(part.document, engine)
  return plan.kind === 'split' ? prepareSplit(part, plan.owners, stitched) : stitched
}

/** The cheapest way to run a valid document of one operation. */
export function choosePlan(document: DocumentNode, sources: Source[]): Plan {
  if (sources.length === 1 && sources[0]!.type === 'local') return { kind: 'single', source: sources[0]! }

  const operation = operationOf(document)
  const fragments = fragmentsOf(document)
  const fields = [...collectFields([operation.selectionSet], fragments).values()].flat().filter(field => field.name.value !== '__typename')
  const owners = new Map<string, Source>()
  for (const { name } of fields) {
    const owner = ownerOf(operation.operation, name.value, sources)
    if (!owner) return { kind: 'stitched' }
    owners.set(name.value, owner)
  }

  const [first, ...others] = new Set(owners.values())
  if (!first) return { kind: 'stitched' }
  if (!others.length) return fits(document, first.schema()) ? { kind: 'single', source: first } : { kind: 'stitched' }

  const isOwnPart = (source: Source): boolean => {
    const selections = fields.filter(field => owners.get(field.name.value) === source)
    return fits(isolate({ ...operation, selectionSet: { kind: Kind.SELECTION_SET, selections } }, fragments), source.schema())
  }
  return operation.operation !== 'subscription' && [first, ...others].every(isOwnPart) ? { kind: 'split', owners } : { kind: 'stitched' }
}

/** Stops at the first source that has the field, so that a remote's schema is not built for a local operation. */
export function ownerOf(type: Parameters<GraphQLSchema['getRootType']>[0], field: string, sources: Source[]): Source | undefined {
  return field.startsWith('__') ? undefined : sources.find(source => source.schema().getRootType(type)?.getFields()[field])
}

/** Whether a source knows every field, type and directive of a document, and none of them asks about the whole schema. */
function fits(document: DocumentNode, schema: GraphQLSchema): boolean {
  const typeInfo = new TypeInfo(schema)
  let known = true
  const expect = (found: unknown): unknown => (known = !!found) ? undefined : BREAK
  visit(document, visitWithTypeInfo(typeInfo, {
    Field: ({ name }) => expect(name.value !== '__schema' && name.value !== '__type' && typeInfo.getFieldDef()),
    NamedType: ({ name }) => expect(schema.getType(name.value)),
    Directive: ({ name }) => expect(schema.getDirective(name.value)),
  }))
  return known
}
