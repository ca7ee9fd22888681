// Decides who supplies each field. A place is planned whole before those below it, since a key or a resolver may
// need more of a nested object than the caller has selected.
import type {
  FieldNode,
  GraphQLNamedType,
  GraphQLObjectType,
  GraphQLSchema,
  SelectionNode,
  SelectionSetNode,
} from 'graphql'
import { getNamedType, isAbstractType, isCompositeType, isObjectType, isScalarType, Kind } from 'graphql'
import type { Variables } from '../../../shared/wire'
import type { Fragments } from '../../core/selection'
import { collectFields, isCondition, isIncremental, subselections } from '../../core/selection'
import { exceptionsOf } from '../../execute/default-resolvers'
import { isCustomLeaf } from '../schema/leaves'
import { candidateKeys, mergeNodes, signatureOf } from './keys'
import type { Graph, Join, Need, Place, Position, Selected, Slot } from './plan'
import { Unplannable } from './plan'
import type { Routes } from './routes'
import { objectTypesOf } from './routes'
import type { FieldDefinition, Service } from './service'
import { entriesOf, fieldIn } from './service'
import type { Supplier } from './suppliers'
import { chooseSupplier, isFetched } from './suppliers'
import { addSteps } from './steps'

export interface Planner {
  graph: Graph
  routes: Routes
  /** The one that executes, which a transform or a plugin may have changed. */
  schema: GraphQLSchema
  fragments: Fragments
  variables: Variables
  /** Filled with the variables that `@skip` and `@include` have read. */
  conditions: Map<string, unknown>
  /** Filled with the type conditions that the caller has written. */
  typeConditions: Set<string>
  /** Throws once the operation has had its share. */
  countPlace: () => void
}

/** What is asked of the objects at a position. */
export interface Request {
  /** By the caller. */
  selected: SelectionSetNode[]
  /** By keys and resolvers. */
  required: SelectionSetNode[]
  /** What the service supplies here, although it does not own it. */
  provided: SelectionSetNode[]
  /** The one member that is of interest. */
  onlyType?: string
}

/** A slot, while its place is being planned. */
export interface Draft extends Slot, Request {
  signature: string
  supplier: Supplier
}

const selectedBelow = new WeakSet<SelectionSetNode>()

/** Declares that a selection set inside a requirement is the caller's own. */
export function markSelected(set: SelectionSetNode): SelectionSetNode {
  selectedBelow.add(set)
  return set
}

/** What the places of one position share. */
interface Siblings {
  /** What each key stands for. A document may not give one key two meanings, even on different types. */
  meanings: Map<string, string>
  /** Members of an abstract type mostly select the same, which is then planned once. */
  positions: { service: Service, type: GraphQLNamedType, request: Request, position: Position }[]
}

/** `type` is the service's own. */
export function planPosition(planner: Planner, service: Service, type: GraphQLNamedType, request: Request): Position {
  const { graph } = planner
  const members = objectTypesOf(service.schema, type)
    .filter(({ name }) => (request.onlyType ?? name) === name)
    .flatMap(({ name }) => graph.schema.getType(name) ?? [])
  if (!members.every(isObjectType) || (graph.isFederated && !members.length)) {
    throw new Unplannable(`"${service.name}" does not know the members of "${type}"`)
  }

  const siblings: Siblings = { meanings: new Map(), positions: [] }
  const places = members.map(member => planPlace({ planner, origin: service, type: member, siblings }, request))
  return {
    service,
    typeName: type.name,
    places: new Map(places.map(place => [place.typeName, place])),
    isAbstract: isAbstractType(type),
    common: new Map(),
  }
}

export function emptyPlace(typeName: string): Place {
  const lists = { slots: [], steps: [], nested: [], unreachable: [] }
  return { typeName, ...lists, selected: new Map(), needs: new Map(), isRegular: true }
}

interface Site {
  planner: Planner
  /** Who supplies the objects themselves. */
  origin: Service
  type: GraphQLObjectType
  siblings: Siblings
}

function planPlace(site: Site, request: Request): Place {
  const { planner, type, siblings } = site
  const { graph } = planner
  planner.countPlace()
  const place = emptyPlace(type.name)
  const drafts: Draft[] = []
  const provided = collect(planner, type, request.provided)

  const isFieldName = (name: string): boolean =>
    name in type.getFields() || graph.services.some(({ schema }) => fieldIn(schema, type.name, name))

  function addSlot(wanted: string, nodes: FieldNode[], isSelected: boolean, join?: Join): Draft {
    const node = mergeNodes(nodes)
    const name = node.name.value
    const signature = signatureOf(node)
    const used = drafts.flatMap(({ supplier }) => supplier.entry ?? [])
    const supplier: Supplier = join
      ? { service: join.service, definition: type.getFields()[name] ?? join.rootField, join }
      : chooseSupplier(site, { nodes, isSelected, provided: provided.get(name), used })

    const meaning = `${signature} ${supplier.definition.type}`
    for (const key of candidateKeys(wanted, name, isFieldName)) {
      const twin = drafts.find(draft => draft.key === key)
      if (twin?.signature === signature && !(isSelected && twin.responseKey)) return twin
      if (twin || (siblings.meanings.get(key) ?? meaning) !== meaning) continue
      siblings.meanings.set(key, meaning)
      const { inputSet, failure, provided = [] } = supplier
      drafts.push({ key, node, signature, supplier, inputSet, failure, selected: [], required: [], provided })
      break
    }
    return drafts.at(-1)!
  }

  function require(set: SelectionSetNode | undefined): void {
    if (!set || place.needs.has(set)) return
    const needs: Need[] = []
    place.needs.set(set, needs)
    for (const [as, nodes] of collect(planner, type, [set])) {
      if (!isFetched(site, nodes[0]!.name.value, false)) continue
      const slot = addSlot(as, nodes, false)
      const sets = subselections(nodes).filter(inner => !selectedBelow.has(inner))
      slot.selected.push(...subselections(nodes).filter(inner => selectedBelow.has(inner)))
      slot.required.push(...sets)
      needs.push({ as, slot, sets })
    }
  }

  // The caller's fields come first, so that they get the keys that the executor looks for.
  for (const [responseKey, nodes] of collect(planner, type, request.selected)) {
    const name = nodes[0]!.name.value
    const coordinate = `${type.name}.${name}`
    const join = unguardedJoin(planner, type, name)
    const slot = join || isFetched(site, name, true) ? addSlot(responseKey, nodes, true, join) : undefined
    if (slot) Object.assign(slot, { responseKey, selected: subselections(nodes) })
    const requirement = graph.requirements.get(coordinate)
    const requires = requirement ? [...new Set(nodes.map(requirement))] : []
    place.selected.set(responseKey, { name, nodes, slot, requires })
    if (slot && (slot.key !== name || needsParsing(fieldIn(planner.schema, type.name, name)))) place.isRegular = false
  }
  for (const { requires } of place.selected.values()) requires.forEach(require)
  request.required.forEach(require)
  keysForResolvers(site, place).forEach(require)
  // The list grows while it is read.
  for (const { supplier, inputSet } of drafts) [supplier.entry?.keySet, supplier.join?.atSet, inputSet].forEach(require)

  place.slots = drafts
  addSteps(place, drafts)
  for (const draft of drafts) draft.below = planBelow(site, draft)
  place.nested = drafts.filter(({ below, step }) => below && !step)
  place.unreachable = drafts.filter(({ failure }) => failure)
  return place
}

/** A resolver or middleware may read the key of a merged type without asking for it, as with graphql-tools. */
function keysForResolvers({ planner, origin, type }: Site, { selected }: Place): SelectionSetNode[] {
  const isResolvedHere = ({ name }: Selected): boolean =>
    !exceptionsOf(fieldIn(planner.schema, type.name, name)?.resolve)
  if (planner.graph.isFederated || ![...selected.values()].some(isResolvedHere)) return []
  const isOwn = (node: SelectionNode): boolean => 'name' in node && !!fieldIn(origin.schema, type.name, node.name.value)
  return planner.graph.services.flatMap(service => entriesOf(service, type.name))
    .flatMap(({ keySet }) => keySet?.selections.every(isOwn) ? keySet : [])
}

function planBelow({ planner, siblings }: Site, draft: Draft): Position | undefined {
  const { service, definition, join, failure } = draft.supplier
  // The definition of a provided field is its owner's.
  const type = service.schema.getType(getNamedType((join?.rootField ?? definition).type).name)
  if (failure || !isCompositeType(type)) return
  if (join?.matchBy) draft.required.push(join.matchBy.set)
  draft.onlyType = join?.onlyType

  const known = siblings.positions.find(other =>
    other.service === service && other.type === type && isSameRequest(other.request, draft))
  if (known) return known.position
  const position = planPosition(planner, service, type, draft)
  siblings.positions.push({ service, type, request: draft, position })
  return position
}

function isSameRequest(a: Request, b: Request): boolean {
  return a.onlyType === b.onlyType && (['selected', 'required', 'provided'] as const)
    .every(part => a[part].length === b[part].length && a[part].every((set, index) => set === b[part][index]))
}

function unguardedJoin({ graph, schema }: Planner, type: GraphQLObjectType, name: string): Join | undefined {
  const join = graph.joins.get(`${type.name}.${name}`)
  return join && fieldIn(schema, type.name, name)?.resolve === join.resolver ? join : undefined
}

/** A converted leaf's field has a resolver for that. A supergraph's enum may hide values. */
function needsParsing(definition: FieldDefinition | undefined): boolean {
  if (!definition) return false
  const type = getNamedType(definition.type)
  const { isConverted, hiddenValues } = type.extensions
  return isScalarType(type) ? isCustomLeaf(type) && !isConverted : !!hiddenValues
}

/** The fields that apply to a type, without `__typename`, which every fetched object holds. */
function collect(planner: Planner, type: GraphQLObjectType, sets: SelectionSetNode[]): Map<string, FieldNode[]> {
  const { graph, fragments, variables, conditions, typeConditions } = planner
  const fields = collectFields(sets, fragments, {
    on: { type, schema: graph.schema },
    variables,
    visit(node) {
      for (const directive of node.directives ?? []) {
        const value = isCondition(directive) ? directive.arguments?.[0]?.value : undefined
        if (value?.kind === Kind.VARIABLE) conditions.set(value.name.value, variables[value.name.value])
      }
      if (node.kind === Kind.FIELD) return
      const fragment = node.kind === Kind.INLINE_FRAGMENT ? node : fragments.get(node.name.value)
      if (fragment?.typeCondition) typeConditions.add(fragment.typeCondition.name.value)

      const own = [...node.directives ?? [], ...fragment?.directives ?? []]
        .filter(directive => !isCondition(directive) && !isIncremental(directive))
        .find(({ name }) => graph.services.some(({ schema }) => schema.getDirective(name.value)))
      if (own) throw new Unplannable(`a fragment has the directive @${own.name.value}`)
    },
  })
  for (const [key, [node]] of fields) {
    if (node!.name.value === '__typename') fields.delete(key)
  }
  return fields
}
