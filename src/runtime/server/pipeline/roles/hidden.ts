import type {
  GraphQLField,
  GraphQLInputObjectType,
  GraphQLInterfaceType,
  GraphQLNamedType,
  GraphQLObjectType,
  GraphQLSchema,
  GraphQLType,
} from 'graphql'
import {
  getNamedType,
  isInputObjectType,
  isInterfaceType,
  isIntrospectionType,
  isObjectType,
  isRequiredArgument,
  isRequiredInputField,
  isUnionType,
} from 'graphql'
import { fieldAliases } from '../../core/coordinates'
import type { Visibility } from './visibility'

type Composite = GraphQLObjectType | GraphQLInterfaceType

/** What must go: the names of types, and the coordinates of fields, arguments and input fields. */
export function findHidden(schema: GraphQLSchema, { allows, denies }: Visibility): Set<string> {
  const hidden = new Set<string>()
  const isGone = (type: GraphQLType): boolean => hidden.has(getNamedType(type).name)

  function sweepField(type: Composite, field: GraphQLField<unknown, unknown>): void {
    const coordinate = `${type.name}.${field.name}`
    // A rule for an interface holds for its implementations, and an interface shows only what all of them show.
    const above = fieldAliases(type, field.name)
    const implementations = isInterfaceType(type) ? schema.getPossibleTypes(type) : []
    const below = implementations.filter(object => !isGone(object)).map(({ name }) => `${name}.${field.name}`)

    for (const { name, type: input } of field.args) {
      const isDenied = above.some(at => denies(`${at}(${name}:)`))
      const isHiddenBelow = below.some(at => hidden.has(`${at}(${name}:)`))
      if (isGone(input) || isDenied || isHiddenBelow) hidden.add(`${coordinate}(${name}:)`)
    }

    const isDenied = above.some(denies)
    const isNotAllowed = !!allows && !below.length && !above.some(allows)
    const isHiddenBelow = below.some(at => hidden.has(at))
    const lacksArgument = field.args.some(arg => isRequiredArgument(arg) && hidden.has(`${coordinate}(${arg.name}:)`))
    if (isDenied || isNotAllowed || isHiddenBelow || isGone(field.type) || lacksArgument) hidden.add(coordinate)
  }

  function sweepComposite(type: Composite): void {
    const fields = Object.values(type.getFields())
    for (const field of fields) sweepField(type, field)
    if (fields.every(({ name }) => hidden.has(`${type.name}.${name}`))) hidden.add(type.name)
  }

  function sweepInput(type: GraphQLInputObjectType): void {
    const fields = Object.values(type.getFields())
    const lost = fields.filter(field => denies(`${type.name}.${field.name}`) || isGone(field.type))
    for (const { name } of lost) hidden.add(`${type.name}.${name}`)
    if (lost.length === fields.length || lost.some(isRequiredInputField)) hidden.add(type.name)
  }

  function sweep(candidates: GraphQLNamedType[]): void {
    for (const type of candidates) {
      if (isUnionType(type) && type.getTypes().every(isGone)) hidden.add(type.name)
      if (isInputObjectType(type)) sweepInput(type)
      if (isObjectType(type) || isInterfaceType(type)) sweepComposite(type)
    }
  }

  /** Repeats `step` until it hides nothing more. */
  function settle(step: () => void): void {
    let sizeBefore: number
    do {
      sizeBefore = hidden.size
      step()
    } while (hidden.size !== sizeBefore)
  }

  const types = Object.values(schema.getTypeMap()).filter(type => !isIntrospectionType(type))
  const interfaces = types.filter(isInterfaceType)
  const others = types.filter(type => !isInterfaceType(type))
  // Interfaces wait until the rest has settled, so that a type that is about to go takes none of their fields with it.
  settle(() => {
    settle(() => sweep(others))
    sweep(interfaces)
  })
  return hidden
}
