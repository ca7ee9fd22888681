// Reads a Federation supergraph file: its subgraphs, the rules that it asks a gateway to enforce, and its public schema.
import { readFileSync } from 'node:fs'
import type { ASTNode, ConstDirectiveNode, DefinitionNode, DocumentNode } from 'graphql'
import { GraphQLError, isTypeDefinitionNode, Kind, parse, print, Source, valueFromASTUntyped, visit } from 'graphql'
import { typeNameOf } from '../../runtime/server/core/selection'
import { describeGraphQLError, SetupError } from '../problems'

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

/** A specification that the file links to, with `@link` or with Federation 1's `@core`. */
interface Feature {
  name: string
  purpose?: string
  /** What its types and directives start with. */
  prefix: string
  /** Its directives and types that have names of their own here. */
  names: string[]
  node: ConstDirectiveNode
}

const IMPLEMENTED = ['link', 'core', 'join', 'inaccessible']
const RULES = ['authenticated', 'requiresScopes', 'policy']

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

function argumentsOf(directive: ConstDirectiveNode | undefined): Record<string, unknown> {
  return Object.fromEntries((directive?.arguments ?? []).map(({ name, value }) => [name.value, valueFromASTUntyped(value)]))
}

function subgraphsOf({ definitions }: DocumentNode): Subgraph[] {
  const graphs = definitions.find(node => node.kind === Kind.ENUM_TYPE_DEFINITION && node.name.value === 'join__Graph')
  return (graphs && 'values' in graphs ? graphs.values ?? [] : []).map(({ name: { value: graph }, directives }) => {
    const { name = graph, url = '' } = argumentsOf(directives?.find(({ name }) => name.value === 'join__graph'))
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
  const document = visit(given, {
    Name: (node, _, parent) => isDirective(parent) && hiding.includes(node.value) ? { ...node, value: 'inaccessible' } : undefined,
  })
  return { subgraphs, sdl: print(document), publicSDL: print(toPublic(document, features)) }
}

function isDirective(node: unknown): boolean {
  return [Kind.DIRECTIVE, Kind.DIRECTIVE_DEFINITION].includes((node as ASTNode | undefined)?.kind as never)
}

function featuresOf({ definitions }: DocumentNode): Feature[] {
  const directives = definitions.flatMap(node =>
    node.kind === Kind.SCHEMA_DEFINITION || node.kind === Kind.SCHEMA_EXTENSION ? node.directives ?? [] : [])

  return directives.flatMap((node) => {
    const { url, feature = url, as, for: purpose, import: imports } = argumentsOf(node)
    const [, name] = /([^/]+)\/v\d+\.\d+\/?$/.exec(String(feature)) ?? []
    if (!name) return []
    const prefix = String(as ?? name)
    const imported = ([imports ?? []].flat() as (string | { name: string, as?: string })[])
      .map(item => (typeof item === 'string' ? item : item.as ?? item.name).replace('@', ''))
    return { name, purpose: purpose as string | undefined, prefix, names: [prefix, ...imported], node }
  })
}

/** The specification of `@link` forbids a gateway to serve what a feature for security or execution marks, unless it has that feature. */
function findIgnoredRules(document: DocumentNode, features: Feature[]): string[] {
  const unknown = features.filter(({ name, purpose }) => !IMPLEMENTED.includes(name) && (purpose || RULES.includes(name)))
  const problems = new Map<string, string>()
  function refuse(node: ASTNode, what: string, isRule: boolean): void {
    const advice = isRule
      ? 'Enforce it in the subgraph, or with `roles` or middleware, and compose the supergraph without it.'
      : 'Serve this supergraph with a router that has it, and add that as a `remote`.'
    const message = `This gateway does not ${isRule ? 'enforce' : 'implement'} ${what}, and will not ignore it. ${advice}`
    if (!problems.has(what)) problems.set(what, describeGraphQLError(new GraphQLError(message, { nodes: node })))
  }

  visit(document, {
    Directive(node) {
      // `@join__directive` carries a subgraph's own directives, those of connectors among them.
      const carried = node.name.value === 'join__directive' ? argumentsOf(node as ConstDirectiveNode) : {}
      const name = node.name.value
      const feature = unknown.find(({ names, prefix }) => names.includes(name) || name.startsWith(`${prefix}__`))
      if (feature || RULES.includes(name)) refuse(node, `@${name}`, feature?.purpose !== 'EXECUTION' && feature?.name !== 'context')
      if (carried.name === 'connect' || carried.name === 'source') refuse(node, 'connectors', false)
      if (name === 'join__field' && node.arguments?.some(({ name }) => name.value === 'contextArguments')) {
        refuse(node, '@fromContext', false)
      }
    },
  })
  return [...problems.values()]
}

const KEPT_DIRECTIVES = ['deprecated', 'specifiedBy', 'oneOf']
const EXECUTABLE = /^(?:QUERY|MUTATION|SUBSCRIPTION|FIELD|FRAGMENT_\w+|INLINE_FRAGMENT|VARIABLE_DEFINITION)$/

/** What a router shows its clients. */
function toPublic(document: DocumentNode, features: Feature[]): DocumentNode {
  const prefixes = [...IMPLEMENTED, 'federation', ...features.map(({ prefix }) => prefix)].map(prefix => `${prefix}__`)
  const isHidden = (node: ASTNode): boolean =>
    'directives' in node && !!node.directives?.some(({ name }) => name.value === 'inaccessible')
  const isInternal = (node: DefinitionNode): boolean => isTypeDefinitionNode(node)
    && (isHidden(node) || prefixes.some(prefix => node.name.value.startsWith(prefix)) || /^_(?:Any|Entity|Service)$/.test(node.name.value))
  const internal = new Set(document.definitions.filter(isInternal).map(node => (node as { name: { value: string } }).name.value))

  return visit(document, {
    enter(node) {
      if (isHidden(node) || (isTypeDefinitionNode(node) && internal.has(node.name.value))) return null
      if (node.kind === Kind.SCHEMA_EXTENSION) return null
      if (node.kind === Kind.DIRECTIVE) return KEPT_DIRECTIVES.includes(node.name.value) ? undefined : null
      if (node.kind === Kind.FIELD_DEFINITION) return internal.has(typeNameOf(node.type)) ? null : undefined
      // A member of a union, or an interface that a type implements.
      if (node.kind === Kind.NAMED_TYPE) return internal.has(node.name.value) ? null : undefined
      if (node.kind === Kind.OPERATION_TYPE_DEFINITION) return internal.has(node.type.name.value) ? null : undefined
      if (node.kind !== Kind.DIRECTIVE_DEFINITION) return
      return node.locations.some(({ value }) => EXECUTABLE.test(value)) ? undefined : null
    },
  })
}
