import type { DocumentNode, GraphQLSchema, OperationTypeNode } from 'graphql'
import { BREAK, Kind, TypeInfo, visit, visitWithTypeInfo } from 'graphql'
import { ROOT_NAMES } from '../core/definition'
import type { Operation } from '../core/operations'
import type { Runner } from '../core/result'
import { collectFields, fragmentsOf, isolate, operationOf } from '../core/selection'
import type { Engine } from '../engine/engine'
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

/** With a `schema`, the operation is executed on that, whatever its sources. */
export function planOperation(operation: Operation, engine: Engine, schema?: GraphQLSchema): Runner {
  const { document: whole, name, own } = operation
  const operations = whole.definitions.filter(node => node.kind === Kind.OPERATION_DEFINITION)
  const budget = own ? OWN_BUDGET : Math.min(OWN_BUDGET, (whole.tokenCount ?? 0) * FIELDS_PER_TOKEN)
  const part: Part = operations.length === 1
    ? { document: whole, text: operation.text, budget }
    : { document: isolate(operations.find(node => node.name?.value === name)!, fragmentsOf(whole)), budget }

  const plan: Plan = schema ? { kind: 'stitched' } : choosePlan(part.document, engine.sources)
  if (plan.kind === 'single') return plan.source.prepare(part)
  const stitched = prepareStitched(part.document, schema ? async () => schema : engine.gateway)
  return plan.kind === 'split' ? prepareSplit(part, plan.owners, stitched) : stitched
}

/** The cheapest way to run a valid document of one operation. */
export function choosePlan(document: DocumentNode, sources: Source[]): Plan {
  const [only] = sources
  if (sources.length === 1 && only!.type === 'local' && !only!.answers) return { kind: 'single', source: only! }

  const operation = operationOf(document)
  const fragments = fragmentsOf(document)
  const fields = [...collectFields([operation.selectionSet], fragments).values()].flat().filter(field => field.name.value !== '__typename')
  const groups = new Map<Source | undefined, typeof fields>()
  for (const field of fields) {
    const owner = ownerOf(operation.operation, field.name.value, sources)
    groups.get(owner)?.push(field) ?? groups.set(owner, [field]) // eslint-disable-line @typescript-eslint/no-unused-expressions
  }
  if (!groups.size || groups.has(undefined)) return { kind: 'stitched' }

  const runnerFor = (owner: Source, part: DocumentNode): Source | undefined => [owner, owner.fallback].find(source => source && fits(part, source))
  if (groups.size === 1) {
    const source = runnerFor([...groups.keys()][0]!, document)
    return source ? { kind: 'single', source } : { kind: 'stitched' }
  }

  const owners = new Map<string, Source>()
  for (const [owner, selections] of groups) {
    const source = runnerFor(owner!, isolate({ ...operation, selectionSet: { kind: Kind.SELECTION_SET, selections } }, fragments))
    if (!source) return { kind: 'stitched' }
    for (const { name } of selections) owners.set(name.value, source)
  }
  return { kind: 'split', owners }
}

/** Stops at the first source that has the field, so that a remote's schema is not built for a local operation. */
export function ownerOf(type: OperationTypeNode, field: string, sources: Source[]): Source | undefined {
  if (field.startsWith('__')) return
  return sources.find(source => source.offers ? source.offers(ROOT_NAMES[type], field) : source.schema().getRootType(type)?.getFields()[field])
}

/** Whether a source knows and may answer every field, type and directive of a document, and none of them asks about the whole schema. */
function fits(document: DocumentNode, { schema: getSchema, answers }: Source): boolean {
  const schema = getSchema()
  const typeInfo = new TypeInfo(schema)
  let known = true
  const expect = (found: unknown): unknown => {
    known = !!found
    return known ? undefined : BREAK
  }
  visit(document, visitWithTypeInfo(typeInfo, {
    Field({ name: { value: name } }) {
      const field = typeInfo.getFieldDef()
      return expect(name.startsWith('__') ? name === '__typename' : field && (answers?.(typeInfo.getParentType()!, name) ?? true))
    },
    Argument: () => expect(typeInfo.getArgument()),
    NamedType: ({ name }) => expect(schema.getType(name.value)),
    Directive: ({ name }) => expect(schema.getDirective(name.value)),
  }))
  return known
}
