import type { GraphQLArgument, GraphQLInputField, GraphQLNamedType, GraphQLSchema, OperationTypeNode } from 'graphql'
import { isEnumType, isInputObjectType, isIntrospectionType, isObjectType, isScalarType, isUnionType } from 'graphql'
import { describeRootClash, ROOT_NAMES } from '../../runtime/server/gateway/definition'
import type { Source } from '../project'

interface Candidate {
  source: Source
  schema: GraphQLSchema
}

interface Definition {
  source: Source
  /** Two definitions may share a name only if both have one, and it is equal. */
  shape?: string
}

/** Stitching would settle a clash silently: it merges types, and lets the last root field win. */
export function findClashes(candidates: Candidate[], mergedTypes: string[] = []): string[] {
  if (candidates.length < 2) return []
  const seen = new Map<string, Definition>()
  const problems: string[] = []

  for (const candidate of candidates) {
    for (const [what, shape] of definitionsOf(candidate)) {
      if (mergedTypes.some(name => what === `the type "${name}"`)) continue
      const earlier = seen.get(what)
      const current = { source: candidate.source, shape }
      if (!earlier) seen.set(what, current)
      else if (shape === undefined || shape !== earlier.shape) problems.push(describeClash(what, earlier, current))
    }
  }
  return problems
}

function* definitionsOf({ schema }: Candidate): Generator<[what: string, shape: string | undefined]> {
  const roots = new Set<GraphQLNamedType>()

  for (const [operation, name] of Object.entries(ROOT_NAMES)) {
    const root = schema.getRootType(operation as OperationTypeNode)
    if (!root) continue
    roots.add(root)
    yield [`the type "${name}"`, 'root']
    // Even an equal root field has a resolver in each source, and only one of them could answer.
    for (const field of Object.keys(root.getFields())) yield [`the field "${name}.${field}"`, undefined]
  }
  for (const type of Object.values(schema.getTypeMap())) {
    if (roots.has(type) || isIntrospectionType(type)) continue
    yield [`the type "${type.name}"`, isScalarType(type) ? 'scalar' : shapeOf(type)]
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

function describeClash(what: string, earlier: Definition, later: Definition): string {
  const [first, second] = [earlier.source, later.source]
  // A root type keeps its name under any `prefix`, so it is the ordinary type that must give way.
  if (earlier.shape === 'root' || later.shape === 'root') {
    const [user, owner] = earlier.shape === 'root' ? [first, second] : [second, first]
    return describeRootClash(what.split('"')[1]!, `Source "${user.name}"`, owner)
  }

  const remote = [second, first].find(source => source.type === 'remote')
  const fix = remote
    ? `Set \`graphql.schemas.${remote.name}.prefix\`, or rename one of them.`
    : 'Rename one of them: only a remote can take a `prefix`.'
  return `Sources "${first.name}" and "${second.name}" both define ${what}${what.startsWith('the type') ? ', differently' : ''}. ${fix}`
}
