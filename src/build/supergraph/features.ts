// The specifications that a supergraph links to, and those of them that this gateway would have to ignore.
import type { ASTNode, ConstDirectiveNode, DirectiveNode, DocumentNode } from 'graphql'
import { GraphQLError, Kind, visit } from 'graphql'
import { literalArguments } from '../../runtime/server/core/selection'
import { describeGraphQLError } from '../problems'

/** One that the file links to with `@link`, or with Federation 1's `@core`. */
export interface Feature {
  name: string
  purpose?: string
  /** What its types and directives start with. */
  prefix: string
  /** Its directives and types that have names of their own here. */
  names: string[]
}

export const IMPLEMENTED = ['link', 'core', 'join', 'inaccessible']
const RULES = ['authenticated', 'requiresScopes', 'policy']

export function featuresOf({ definitions }: DocumentNode): Feature[] {
  const directives = definitions.flatMap((node): readonly ConstDirectiveNode[] =>
    node.kind === Kind.SCHEMA_DEFINITION || node.kind === Kind.SCHEMA_EXTENSION ? node.directives ?? [] : [])

  return directives.flatMap((node) => {
    const { url, feature = url, as, for: purpose, import: imports } = literalArguments(node)
    if (feature === undefined) return []
    // As in `https://specs.apollo.dev/policy/v0.1`. The version is optional.
    const name = String(feature).replace(/[?#].*/, '').replace(/\/(?:v\d+\.\d+\/?)?$/, '').split('/').at(-1)!
    const prefix = String(as ?? name)
    const imported = ([imports ?? []].flat() as (string | { name: string, as?: string })[])
      .map(item => (typeof item === 'string' ? item : item.as ?? item.name).replace('@', ''))
    return { name, purpose: purpose as string | undefined, prefix, names: [prefix, ...imported] }
  })
}

/** A gateway may not serve what a feature for security or execution marks, unless it has that feature. */
export function findIgnoredRules(document: DocumentNode, features: Feature[]): string[] {
  const unknown = features.filter(({ name, purpose }) =>
    !IMPLEMENTED.includes(name) && (purpose || RULES.includes(name)))
  const problems = new Map<string, string>()

  function refuse(node: ASTNode, what: string, verb: 'enforce' | 'implement'): void {
    const advice = verb === 'enforce'
      ? 'Enforce it in the subgraph, or with `roles` or middleware, and compose the supergraph without it.'
      : 'Serve this supergraph with a router that has it, and add that as a `remote`.'
    const message = `This gateway does not ${verb} ${what}, and will not ignore it. ${advice}`
    if (!problems.has(what)) problems.set(what, describeGraphQLError(new GraphQLError(message, { nodes: node })))
  }

  function check(node: DirectiveNode): void {
    const name = node.name.value
    const feature = unknown.find(({ names, prefix }) => names.includes(name) || name.startsWith(`${prefix}__`))
    const isForExecution = feature?.purpose === 'EXECUTION' || feature?.name === 'context'
    if (feature || RULES.includes(name)) refuse(node, `@${name}`, isForExecution ? 'implement' : 'enforce')

    // `@join__directive` carries a subgraph's own directives, those of connectors among them.
    const { name: carried, contextArguments } = literalArguments(node)
    const isConnector = name === 'join__directive' && (carried === 'connect' || carried === 'source')
    if (isConnector) refuse(node, 'connectors', 'implement')
    if (name === 'join__field' && contextArguments) refuse(node, '@fromContext', 'implement')
  }

  visit(document, { Directive: check })
  return [...problems.values()]
}
