// Writes each step's selection in its service's own names, once.
import type {
  ASTNode,
  DirectiveLocation,
  GraphQLInputType,
  OperationDefinitionNode,
  VariableDefinitionNode,
} from 'graphql'
import { getNamedType, isInterfaceType, print, visit } from 'graphql'
import { memoizeByIdentity } from '../../core/memoize'
import type { MergeStep, Position, Slot, Step } from './plan'
import { Unplannable } from './plan'
import { emptyPlace } from './planner'
import type { Printed } from './printed'
import { asFragment, concat, EMPTY, inBraces } from './printed'
import type { Service } from './service'
import { fieldIn } from './service'

export function ownTypeName({ renames }: Service, name: string): string {
  return renames && Object.hasOwn(renames.types, name) ? renames.types[name]! : name
}

export function ownFieldName({ renames }: Service, typeName: string, name: string): string {
  return renames?.fields[`${typeName}.${name}`] ?? name
}

export function printType(service: Service, type: GraphQLInputType): string {
  return service.renames ? String(type).replace(/\w+/, name => ownTypeName(service, name)) : String(type)
}

/** `typeConditions` are those that the caller has written. */
export function printSteps(steps: Step[], operation: OperationDefinitionNode, typeConditions: Set<string>): void {
  /** An argument or a directive, with the variables that it uses. */
  function printNode(service: Service, node: ASTNode): Printed {
    const variables: Printed['variables'] = new Map()
    visit(node, {
      Variable({ name: { value: name } }) {
        const definition = operation.variableDefinitions!.find(({ variable }) => variable.name.value === name)!
        variables.set(name, printVariable(service, definition))
      },
    })
    return { ...EMPTY, text: print(node), variables }
  }

  /** Without those of other sources. */
  function printDirectives(service: Service, { directives = [] }: Slot['node']): Printed {
    const known = directives.filter(({ name }) => service.schema.getDirective(name.value))
    return concat(known.map(directive => printNode(service, directive)))
  }

  function printField(service: Service, typeName: string, { key, node }: Slot, below: Printed): Printed {
    const name = ownFieldName(service, typeName, node.name.value)
    const definition = fieldIn(service.schema, typeName, node.name.value)
    const args = (node.arguments ?? [])
      .filter(argument => definition?.args.some(known => known.name === argument.name.value) ?? true)
      .map(argument => printNode(service, argument))
    const inParentheses = args.length ? ['(', concat(args, ','), ')'] : []
    return concat([key === name ? name : `${key}:${name}`, ...inParentheses, printDirectives(service, node), below])
  }

  const printPosition = memoizeByIdentity((position: Position): Printed => {
    const { service, places, isAbstract } = position
    const members = [...places.values()]
    const withObject = new Map(members.map(place => [place, place.slots.filter(slot => !slot.step && !slot.failure)]))
    if (isAbstract) hoistCommonSlots(position, withObject, typeConditions)

    const uses = new Map<Position | undefined, number>()
    for (const { below } of [...withObject.values(), ...position.common.values()].flat()) {
      uses.set(below, (uses.get(below) ?? 0) + 1)
    }
    const printOn = (typeName: string, slots: Slot[]): Printed[] =>
      slots.map(slot => printField(service, typeName, slot, printBelow(slot, uses.get(slot.below)! > 1)))
    if (!isAbstract) return inBraces(members.flatMap(place => printOn(place.typeName, withObject.get(place)!)))

    const groups = [...position.common, ...members.map(place => [place.typeName, withObject.get(place)!] as const)]
    const fragments = groups.filter(([, slots]) => slots.length)
      .map(([name, slots]) => concat([`...on ${ownTypeName(service, name)}`, inBraces(printOn(name, slots))]))
    return inBraces(['__typename', ...fragments])
  })

  function printBelow({ below }: Slot, isRepeated = false): Printed {
    if (!below) return EMPTY
    const printed = printPosition(below)
    return isRepeated ? asFragment(printed, ownTypeName(below.service, below.typeName)) : printed
  }

  for (const step of steps) {
    const { service, place: { typeName }, slots } = step
    // A mutation's join is a query, which may not take the mutation's directives.
    const location = (step.kind === 'root' ? step.rootType.name : 'Query').toUpperCase() as DirectiveLocation
    const directives = (operation.directives ?? [])
      .filter(({ name }) => service.schema.getDirective(name.value)?.locations.includes(location))
    step.directives = concat(directives.map(directive => printNode(service, directive)))

    if (step.kind === 'merge') {
      for (const slot of slots) step.parts.set(slot, printField(service, typeName, slot, printBelow(slot)))
      step.selection = selectionOfMerge(step, slots)
    }
    else {
      step.selection = concat([printDirectives(service, slots[0]!.node), printBelow(slots[0]!)])
    }
  }
}

function printVariable(service: Service, { kind, variable, type, defaultValue }: VariableDefinitionNode): string {
  const ownType = visit(type, {
    NamedType: { leave: node => ({ ...node, name: { ...node.name, value: ownTypeName(service, node.name.value) } }) },
  })
  return print({ kind, variable, type: ownType, defaultValue })
}

/** The selection below an entry, for some of a step's fields. */
export function selectionOfMerge(step: MergeStep, slots: Slot[]): Printed {
  const { service, entry, place: { typeName }, parts } = step
  const fields = [...slots.map(slot => parts.get(slot)!), ...entry.valuesFromResults ? keyFieldsOf(step) : []]
  const returned = getNamedType(fieldIn(service.schema, 'Query', entry.fieldName!)!.type)
  if (returned.name === typeName) return inBraces(fields)
  return inBraces(['__typename', concat([`...on ${ownTypeName(service, typeName)}`, inBraces(fields)])])
}

/** `valuesFromResults` matches rows by their key, whatever the caller has selected. */
function keyFieldsOf({ service, entry, place, slots }: MergeStep): string[] {
  return (entry.keySet?.selections ?? []).flatMap((node) => {
    if (!('name' in node) || !fieldIn(service.schema, place.typeName, node.name.value)) return []
    const twin = slots.find(({ key }) => key === node.name.value)
    if (twin?.node.arguments?.length) throw new Unplannable(`the key "${twin.key}" is selected with arguments`)
    return print(node)
  })
}

/**
 * Moves the fields that all members of an interface have alike into a fragment on that interface. The document then
 * stays short, and also covers a member that the service has gained.
 */
function hoistCommonSlots(position: Position, withObject: Map<object, Slot[]>, typeConditions: Set<string>): void {
  const { service: { schema }, places, common } = position
  const newMember = position.newMember = { ...emptyPlace(''), isRegular: false }
  const all = [...places.values()]

  for (const name of new Set([position.typeName, ...typeConditions])) {
    const type = schema.getType(name)
    if (!isInterfaceType(type)) continue
    const members = schema.getPossibleTypes(type).flatMap(member => places.get(member.name) ?? [])

    for (const slot of members[0] ? withObject.get(members[0])! : []) {
      const { key, node, below, responseKey } = slot
      const definition = type.getFields()[node.name.value]
      const fitsInterface = ({ typeName }: { typeName: string }): boolean =>
        String(fieldIn(schema, typeName, node.name.value)?.type) === String(definition?.type)
      const twins = all.flatMap(place => withObject.get(place)!.filter(other => other.key === key))
      const isInAll = members.every(place => fitsInterface(place) && withObject.get(place)!.some(s => s.key === key))
      const takesArguments = (node.arguments ?? [])
        .every(given => definition?.args.some(({ name }) => name === given.name.value))
      if (!definition || !isInAll || !takesArguments || twins.some(twin => twin.below !== below)) continue

      common.set(name, [...common.get(name) ?? [], slot])
      for (const place of members) withObject.set(place, withObject.get(place)!.filter(other => other.key !== key))
      newMember.slots.push(slot)
      if (below) newMember.nested.push(slot)
      if (responseKey) newMember.selected.set(responseKey, { name: node.name.value, nodes: [], slot, requires: [] })
    }
  }
}
