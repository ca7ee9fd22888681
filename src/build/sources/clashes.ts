import type { GraphQLArgument, GraphQLInputField, GraphQLNamedType, GraphQLSchema, OperationTypeNode } from 'graphql'
import {
  getNamedType,
  isEnumType,
  isInputObjectType,
  isInterfaceType,
  isIntrospectionType,
  isObjectType,
  isScalarType,
  isUnionType,
} from 'graphql'
import type { Merging } from '../../runtime/isolate/composition'
import { inputsOf, matcher } from '../../runtime/server/core/coordinates'
import { describeRootClash, hasStitchingDirectives, ROOT_NAMES } from '../../runtime/server/gateway/definition'
import type { Source } from '../project'
import { DIRECTIVES_PACKAGE } from './directives'

export interface Candidate {
  source: Source
  schema: GraphQLSchema
}

interface Definition extends Candidate {
  /** A type's, or a root field's coordinate. */
  name: string
  /** The type, or the one that the root field returns. */
  type: GraphQLNamedType
  /** Two definitions may share a name only if both have one, and it is equal. */
  shape?: string
}

const NO_MERGING: Merging = { types: [], rootFields: [] }

/** Stitching would settle a clash silently: it merges types, and lets the last root field win. */
export function findClashes(candidates: Candidate[], merging: Merging = NO_MERGING): string[] {
  if (candidates.length < 2) return []
  const seen = new Map<string, Definition>()
  const problems: string[] = []

  for (const later of candidates.flatMap(candidate => [...definitionsOf(candidate)])) {
    const earlier = seen.get(later.name)
    if (!earlier) seen.set(later.name, later)
    const isAlike = !earlier || (later.shape !== undefined && later.shape === earlier.shape)
    if (isAlike || doMerge(earlier, later, merging, candidates)) continue
    problems.push(describeClash(earlier, later, candidates))
  }
  return problems
}

function* definitionsOf(candidate: Candidate): Generator<Definition> {
  const { schema } = candidate
  const roots = new Set<GraphQLNamedType>()

  for (const [operation, name] of Object.entries(ROOT_NAMES)) {
    const root = schema.getRootType(operation as OperationTypeNode)
    if (!root) continue
    roots.add(root)
    yield { ...candidate, name, type: root, shape: 'root' }
    // Even an equal root field has a resolver in each source, and only one of them could answer.
    for (const field of Object.values(root.getFields())) {
      yield { ...candidate, name: `${name}.${field.name}`, type: getNamedType(field.type) }
    }
  }
  for (const type of Object.values(schema.getTypeMap())) {
    if (roots.has(type) || isIntrospectionType(type)) continue
    yield { ...candidate, name: type.name, type, shape: isScalarType(type) ? 'scalar' : shapeOf(type) }
  }
}

/** Whether graphql-tools makes one of the two, and every answer is then right. */
function doMerge(earlier: Definition, later: Definition, merging: Merging, candidates: Candidate[]): boolean {
  const { name, type } = later
  if (later.shape === undefined) return merging.rootFields.length > 0 && matcher(merging.rootFields)(name)
  if (earlier.shape === 'root' || later.shape === 'root' || earlier.type.constructor !== type.constructor) return false
  if (merging.types.includes(name)) return true
  if (!merging.types.length) return false

  if (isInterfaceType(type)) return !findLackingMember(name, candidates)
  return isUnionType(type) || (isEnumType(type) && !candidates.some(({ schema }) => isInput(name, schema)))
}

function isInput(name: string, schema: GraphQLSchema): boolean {
  return [...inputsOf(schema)].some(([, input]) => getNamedType(input.type).name === name)
}

/** A member of an interface that no source gives one of the merged interface's fields. */
function findLackingMember(name: string, candidates: Candidate[]): { member: string, field: string } | undefined {
  const fieldsOf = (typeName: string): string[] => candidates.flatMap(({ schema }) => {
    const type = schema.getType(typeName)
    return isObjectType(type) || isInterfaceType(type) ? Object.keys(type.getFields()) : []
  })
  const members = candidates.flatMap(({ schema }) => {
    const type = schema.getType(name)
    return isInterfaceType(type) ? schema.getPossibleTypes(type).map(String) : []
  })
  for (const member of members) {
    const field = fieldsOf(name).find(each => !fieldsOf(member).includes(each))
    if (field) return { member, field }
  }
}

/** What a type means to a client, whatever its descriptions and the order of its members. */
function shapeOf(type: Exclude<GraphQLNamedType, { parseLiteral: unknown, specifiedByURL: unknown }>): string {
  const list = (members: unknown[]): string => members.map(String).sort().join()
  const input = ({ name, type, defaultValue }: GraphQLArgument | GraphQLInputField): string => `${name}:${type}=${JSON.stringify(defaultValue)}`

  if (isEnumType(type)) return `enum ${list(type.getValues().map(value => value.name))}`
  if (isUnionType(type)) return `union ${list([...type.getTypes()])}`
  if (isInputObjectType(type)) return `input ${type.isOneOf} ${list(Object.values(type.getFields()).map(input))}`
  const fields = Object.values(type.getFields()).map(field => `${field.name}(${list(field.args.map(input))}):${field.type}`)
  return `${isObjectType(type) ? 'type' : 'interface'} ${list([...type.getInterfaces()])} ${list(fields)}`
}

function describeClash(earlier: Definition, later: Definition, candidates: Candidate[]): string {
  const [first, second] = [earlier.source, later.source]
  // A root type keeps its name under any `prefix`, so it is the ordinary type that must give way.
  if (earlier.shape === 'root' || later.shape === 'root') {
    const [user, owner] = earlier.shape === 'root' ? [first, second] : [second, first]
    return describeRootClash(later.name, `Source "${user.name}"`, owner)
  }

  const remote = [second, first].find(source => source.type !== 'local')
  const apart = remote
    ? `Set \`graphql.schemas.${remote.name}.prefix\`, or rename one of them.`
    : 'Rename one of them: only a remote can take a `prefix`.'
  const what = later.shape === undefined ? `the field "${later.name}"` : `the type "${later.name}", differently`
  const together = adviseMerging(earlier, later, candidates)
  const clash = `Sources "${first.name}" and "${second.name}" both define ${what}. ${apart}`
  return together ? `${clash} ${together}` : clash
}

/** For two definitions that may be meant as one. */
function adviseMerging(earlier: Definition, later: Definition, candidates: Candidate[]): string | undefined {
  const { name, type, shape, schema } = later
  if (earlier.type.name !== type.name || earlier.type.constructor !== type.constructor) return
  const lacking = isInterfaceType(type) && shape ? findLackingMember(name, candidates) : undefined
  if (lacking) return `They cannot merge, since no source gives "${lacking.member}" the field "${lacking.field}".`
  if (isInputObjectType(type) || isEnumType(type) || isScalarType(type)) {
    return shape && 'If they are one type, define it alike in both: each source must accept what the other does.'
  }

  if ([earlier.schema, schema].some(hasStitchingDirectives)) {
    return `To merge them by their stitching directives, install ${DIRECTIVES_PACKAGE}, `
      + 'and give each remote `Query._sdl`, or an `sdl` snapshot that has the directives.'
  }
  const merged = isObjectType(type) ? `"${type}"` : `the members of "${type}"`
  if (shape) return `If they are parts of one type, give ${merged} a \`merge\` under \`stitch\` in the server config.`
  return `If it finds the parts of one type, make it the \`fieldName\` of a \`merge\` for ${merged}.`
}
