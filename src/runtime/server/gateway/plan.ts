// An operation means what the executor answers on the gateway's schema. A plan saves work that nobody can observe:
// it forwards root fields that a remote can answer alone, and runs on one local schema where that has all it needs.
import type { DocumentNode, FieldNode, OperationDefinitionNode, OperationTypeNode } from 'graphql'
import { BREAK, Kind, TypeInfo, visit, visitWithTypeInfo } from 'graphql'
import type { Fragments } from '../core/selection'
import { collectFields, fragmentsOf, isolate, operationOf } from '../core/selection'
import { withDirectivesOf } from './directives'
import type { Source } from './source'

export interface Plan {
  /** By name, the root fields that a remote answers by itself. */
  forwarded: Map<string, Source>
  /** Where the other root fields are executed, if there are any. */
  executed?: Source | 'gateway'
}

/** Plans a valid document of one operation. Local `sources` come first. */
export function choosePlan(document: DocumentNode, sources: Source[]): Plan {
  const operation = operationOf(document)
  const fragments = fragmentsOf(document)
  const fields = [...collectFields([operation.selectionSet], fragments).values()].flat()

  const byOwner = new Map<Source | undefined, FieldNode[]>()
  for (const field of fields.filter(({ name }) => name.value !== '__typename')) {
    const owner = ownerOf(operation.operation, field.name.value, sources)
    if (!byOwner.has(owner)) byOwner.set(owner, [])
    byOwner.get(owner)!.push(field)
  }

  const plan: Plan = { forwarded: new Map(), executed: byOwner.size ? undefined : 'gateway' }
  for (const [owner, own] of byOwner) {
    const part = byOwner.size === 1 ? document : selectRootFields(operation, fragments, own)
    if (!owner || !canAnswer(owner, part)) plan.executed = 'gateway'
    else if (owner.type === 'local') plan.executed = plan.executed ? 'gateway' : owner
    else for (const { name } of own) plan.forwarded.set(name.value, owner)
  }
  return plan
}

/** The operation with only these root fields. */
export function selectRootFields(
  operation: OperationDefinitionNode,
  fragments: Fragments,
  selections: FieldNode[],
): DocumentNode {
  return isolate({ ...operation, selectionSet: { kind: Kind.SELECTION_SET, selections } }, fragments)
}

/** The operation with only the root fields whose names pass a test. */
export function keepRootFields(document: DocumentNode, isKept: (name: string) => boolean): DocumentNode {
  const operation = operationOf(document)
  const fragments = fragmentsOf(document)
  const fields = [...collectFields([operation.selectionSet], fragments).values()].flat()
  return selectRootFields(operation, fragments, fields.filter(({ name }) => isKept(name.value)))
}

/** Stops at the first source that has the field, so that a remote's schema is not built for a local operation. */
export function ownerOf(type: OperationTypeNode, field: string, sources: Source[]): Source | undefined {
  if (field.startsWith('__')) return
  const hasField = ({ schema }: Source): boolean => !!schema().getRootType(type)?.getFields()[field]
  const first = sources.find(hasField)
  const answers = (source: Source): boolean => source.answers?.(source.schema().getRootType(type)!, field) ?? true
  // Merged sources may share a root field.
  return first && (answers(first) ? first : sources.filter(hasField).find(answers) ?? first)
}

/** Whether a source knows and may answer all of a document, and none of it asks about the whole schema. */
function canAnswer(source: Source, document: DocumentNode): boolean {
  const { type, answers, agreesOn } = source
  const schema = source.schema()
  const typeInfo = new TypeInfo(schema)
  let isKnown = true
  function expect(found: unknown): unknown {
    isKnown = !!found
    return isKnown ? undefined : BREAK
  }

  visit(type === 'remote' ? withDirectivesOf(schema, document) : document, visitWithTypeInfo(typeInfo, {
    Field({ name: { value: name } }) {
      if (name.startsWith('__')) return expect(name === '__typename')
      return expect(typeInfo.getFieldDef() && (answers?.(typeInfo.getParentType()!, name) ?? true))
    },
    Argument: () => expect(typeInfo.getArgument()),
    // To a local schema, another source's directive is only part of `info`.
    Directive: ({ name }) => schema.getDirective(name.value) ? undefined : false,
    NamedType({ name }) {
      const named = schema.getType(name.value)
      return expect(named && (agreesOn?.(named) ?? true))
    },
  }))
  return isKnown
}
