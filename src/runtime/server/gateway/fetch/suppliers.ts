// Chooses the service for one field of an object.
import type { FieldNode, GraphQLObjectType, SelectionSetNode } from 'graphql'
import { getNamedType, isAbstractType } from 'graphql'
import { subselections } from '../../core/selection'
import type { Graph, Join } from './plan'
import { Unplannable } from './plan'
import type { Routes } from './routes'
import type { Entry, FieldDefinition, Service } from './service'
import { entriesOf, fieldIn, mergeOf, selectionSetOf } from './service'

export interface Supplier {
  service: Service
  /** The service's own. */
  definition: FieldDefinition
  /** With neither, the field comes with the object. */
  entry?: Entry
  join?: Join
  inputSet?: SelectionSetNode
  provided?: SelectionSetNode[]
  failure?: Error
}

interface Site {
  planner: { graph: Graph, routes: Routes }
  origin: Service
  type: GraphQLObjectType
}

interface Wish {
  nodes: FieldNode[]
  /** Whether it is the caller's. A key may also use a field that a filter hides. */
  isSelected: boolean
  /** Set where the origin supplies the field at this place, although it does not own it. */
  provided: FieldNode[] | undefined
  /** The entries that are called for other fields of the object. */
  used: Entry[]
}

function ownField(service: Service, typeName: string, name: string, isSelected: boolean): FieldDefinition | undefined {
  if (isSelected && !fieldIn(service.shown, typeName, name)) return
  return fieldIn(service.schema, typeName, name)
}

function isRoot({ schema }: Graph, type: GraphQLObjectType): boolean {
  return [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()].includes(type)
}

/** False for a field that is resolved here. So is another service's root field, where a result leads back to a root. */
export function isFetched({ planner: { graph }, origin, type }: Site, name: string, isSelected: boolean): boolean {
  if (ownField(origin, type.name, name, isSelected)) return true
  if (isRoot(graph, type)) return false
  if (graph.services.some(service => ownField(service, type.name, name, isSelected))) return true
  if (graph.isFederated) throw new Unplannable(`"${type}.${name}" belongs to an interface object`)
  return false
}

export function chooseSupplier(site: Site, { nodes, isSelected, provided, used }: Wish): Supplier {
  const { planner: { graph, routes }, origin, type } = site
  const name = nodes[0]!.name.value
  const coordinate = `${type}.${name}`
  const definitionIn = (service: Service): FieldDefinition | undefined => ownField(service, type.name, name, isSelected)
  const configIn = (service: Service): FieldConfig => mergeOf(service, type.name)?.fields?.[name] ?? {}
  const providedBy = (service: Service): SelectionSetNode[] => [configIn(service).provides ?? []].flat()

  const owners = graph.services.filter(definitionIn)
  if (owners.some(service => configIn(service).override)) throw new Unplannable(`"${coordinate}" has an \`override\``)
  if (graph.isFederated) checkMembersAgree(owners, type.name, name)

  const own = definitionIn(origin)
  if (own && !configIn(origin).computed) {
    return { service: origin, definition: own, provided: [...providedBy(origin), ...subselections(provided ?? [])] }
  }
  const lent = provided && owners[0] && definitionIn(owners[0])
  if (lent && (!nodes[0]!.selectionSet || origin.schema.getType(getNamedType(lent.type).name))) {
    return { service: origin, definition: lent, provided: subselections(provided) }
  }

  const candidates = routes(origin, type.name).filter(({ entry }) => definitionIn(entry.service))
  const nearest = candidates.filter(({ distance }) => distance === candidates[0]!.distance)
  const { entry } = nearest.find(route => used.includes(route.entry)) ?? nearest[0] ?? {}
  if (!entry) return unreachable(site, owners, name)
  if (entry.resolve) throw new Unplannable(`the \`merge\` of "${type}" in "${entry.service.name}" has a \`resolve\``)
  if (!fieldIn(entry.service.schema, 'Query', entry.fieldName ?? '')) {
    throw new Unplannable(`a transform of "${entry.service.name}" hides "${entry.fieldName}"`)
  }
  const { service } = entry
  const inputSet = selectionSetOf(configIn(service))
  return { service, definition: definitionIn(service)!, entry, inputSet, provided: providedBy(service) }
}

type FieldConfig = NonNullable<Service['merge'][string]['fields']>[string]

/** A shared field whose members differ by subgraph may have to be asked of several. */
export function checkMembersAgree(owners: Service[], typeName: string, name: string): void {
  const membersIn = ({ schema }: Service): string => {
    const type = getNamedType(fieldIn(schema, typeName, name)!.type)
    return (isAbstractType(type) ? schema.getPossibleTypes(type) : [type]).map(String).sort().join()
  }
  if (new Set(owners.map(membersIn)).size > 1) {
    throw new Unplannable(`the subgraphs of "${typeName}.${name}" give it different types`)
  }
}

function unreachable({ planner: { graph }, origin, type }: Site, owners: Service[], name: string): Supplier {
  const problem = `No \`merge\` leads from the "${type}" of source "${origin.name}" to its field "${name}"`
  // graphql-tools can also fetch the object above from another source, and merge the two.
  const mayHaveOtherWay = graph.isFederated || !graph.services.some(service => entriesOf(service, type.name).length)
  if (mayHaveOtherWay && graph.services.includes(origin)) throw new Unplannable(problem)
  const [service = origin] = owners
  return { service, definition: fieldIn(service.schema, type.name, name)!, failure: new Error(`${problem}.`) }
}
