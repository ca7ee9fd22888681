// Reads a Federation supergraph file.
import { readFileSync } from 'node:fs'
import type { DirectiveDefinitionNode, DirectiveNode, DocumentNode } from 'graphql'
import { GraphQLError, Kind, parse, print, Source, visit } from 'graphql'
import { literalArguments } from '../../runtime/server/core/selection'
import { describeGraphQLError, SetupError } from '../problems'
import { featuresOf, findIgnoredRules } from './features'
import { toPublic } from './public'

export interface Subgraph {
  /** Its value in `join__Graph`. */
  graph: string
  name: string
  url: string
}

export interface Supergraph {
  subgraphs: Subgraph[]
  /** The file, with `@inaccessible` under that name. */
  sdl: string
  publicSDL: string
}

export function isSupergraph(sdl: string): boolean {
  return /^\s*enum\s+join__Graph\b/m.test(sdl)
}

function parseSupergraph(text: string, label: string): DocumentNode {
  try {
    return parse(new Source(text, label))
  }
  catch (cause) {
    throw cause instanceof GraphQLError ? new SetupError([describeGraphQLError(cause)], { cause }) : cause
  }
}

function subgraphsOf({ definitions }: DocumentNode): Subgraph[] {
  const graphs = definitions.find(node => node.kind === Kind.ENUM_TYPE_DEFINITION && node.name.value === 'join__Graph')
  return (graphs && 'values' in graphs ? graphs.values ?? [] : []).map(({ name: { value: graph }, directives }) => {
    const { name = graph, url = '' } = literalArguments(directives?.find(({ name }) => name.value === 'join__graph'))
    return { graph, name: String(name), url: String(url) }
  })
}

/** None for a file that cannot be read, which the compiler reports. */
export function subgraphNamesIn(file: string): string[] {
  try {
    return subgraphsOf(parse(readFileSync(file, 'utf8'))).map(({ name }) => name)
  }
  catch {
    return []
  }
}

export function readSupergraph(text: string, label: string): Supergraph {
  const given = parseSupergraph(text, label)
  const subgraphs = subgraphsOf(given)
  if (!subgraphs.length) {
    const advice = 'Compose one from the subgraphs, or use `type: \'remote\'` for a plain schema.'
    throw new SetupError([`${label}  This is not a supergraph: it has no \`enum join__Graph\`. ${advice}`])
  }
  const features = featuresOf(given)
  const problems = findIgnoredRules(given, features)
  if (problems.length) throw new SetupError(problems)

  const hiding = features.find(({ name }) => name === 'inaccessible')?.names ?? []
  const rename = <Node extends DirectiveNode | DirectiveDefinitionNode>(node: Node): Node | undefined =>
    hiding.includes(node.name.value) ? { ...node, name: { ...node.name, value: 'inaccessible' } } : undefined
  const document = visit(given, { Directive: rename, DirectiveDefinition: rename })
  return { subgraphs, sdl: print(document), publicSDL: print(toPublic(document, features)) }
}
