import type { DocumentNode, GraphQLObjectType, GraphQLSchema, OperationDefinitionNode } from 'graphql'
import type { Variables } from '../../shared/wire'
import { memoizeByIdentity } from '../core/memoize'
import { byConditions, fragmentsOf } from '../core/selection'
import type { Generate } from './generate'
import type { Planner, Selection } from './plan'
import { planSelection } from './plan'

export interface PlanRequest {
  schema: GraphQLSchema
  document: DocumentNode
  operation: OperationDefinitionNode
  rootType: GraphQLObjectType
  /** Coerced. */
  variables: Variables
}

/** Gives the root selection of an operation. */
export type PlanCache = (request: PlanRequest) => Selection

/** Over all of an operation's conditions and member types. With its code, a field holds about a kilobyte. */
const MAX_FIELDS_PER_OPERATION = 10_000

interface Entry {
  status: 'seen' | 'compiled' | 'too-large'
  fieldCount: number
  variantFor?: (variables: Variables) => Selection | undefined
}

/** A plan for one run, which is interpreted and then forgotten. */
export function planOnce(request: PlanRequest): Selection {
  return planRoot(request, request.variables)
}

function planRoot(
  { schema, document, operation, rootType }: Omit<PlanRequest, 'variables'>,
  conditions: Variables,
  compile?: Planner['compile'],
): Selection {
  const planner = { schema, fragments: fragmentsOf(document), conditions, compile }
  return planSelection(planner, rootType, [operation.selectionSet])
}

type Entries = (schema: GraphQLSchema) => (document: DocumentNode) => Map<OperationDefinitionNode, Entry>

function createEntries(): Entries {
  return memoizeByIdentity(() => memoizeByIdentity(() => new Map()))
}

/**
 * Keeps and compiles the plans of operations that repeat, for as long as their documents and schemas live.
 * Once it has planned `maxFields`, it drops them all, and those still in use are made again.
 */
export function createPlanCache(generate: Generate, maxFields = Infinity): PlanCache {
  let entriesOf = createEntries()
  let fieldCount = 0

  /** False once the operation has had its share. */
  function admit(entry: Entry, { fields }: Selection): boolean {
    if (entry.status === 'too-large') return false
    entry.fieldCount += fields.length + 1
    fieldCount += fields.length + 1
    if (fieldCount > maxFields) {
      entriesOf = createEntries()
      fieldCount = 0
    }
    if (entry.fieldCount <= MAX_FIELDS_PER_OPERATION) return true
    Object.assign(entry, { status: 'too-large', variantFor: undefined })
    return false
  }

  // The request's variables stay out of these closures, which outlive it.
  function startCompiling(entry: Entry, request: Omit<PlanRequest, 'variables'>): void {
    const compile: Planner['compile'] = selection => admit(entry, selection) ? generate(selection) : undefined
    entry.status = 'compiled'
    entry.variantFor = byConditions(request.document, (conditions) => {
      const root = planRoot(request, conditions, compile)
      admit(entry, root)
      return root
    })
  }

  return (request) => {
    const { schema, document, operation, rootType, variables } = request
    const known = entriesOf(schema)(document)
    const entry = known.get(operation)
    if (!entry) known.set(operation, { status: 'seen', fieldCount: 0 })
    if (entry?.status === 'seen') startCompiling(entry, { schema, document, operation, rootType })
    return entry?.variantFor?.(variables) ?? planOnce(request)
  }
}
