import type { ASTNode, GraphQLError } from 'graphql'
import { getLocation } from 'graphql'

/** A fault in the user's project. Each problem is one line that says where, what, and what to do. */
export class SetupError extends Error {
  override name = 'GraphQLSetupError'

  constructor(readonly problems: string[], options?: ErrorOptions) {
    super(listProblems(problems), options)
    // Our own frames would only push the user's problems off the screen.
    this.stack = `${this.name}: ${this.message}`
  }
}

export function listProblems(problems: string[]): string {
  return problems.length === 1 ? problems[0]! : `${problems.length} GraphQL problems:\n\n${problems.join('\n')}`
}

/** `file:line:column` of a node, whose source is named after its file. */
export function locate(node: ASTNode): string {
  const { source, start } = node.loc!
  const { line, column } = getLocation(source, start)
  return `${source.name}:${line}:${column}`
}

export function describeGraphQLError(error: GraphQLError): string {
  const start = error.locations?.[0]
  if (!start || !error.source) return error.message
  // A conflict has two sides, and the same field can be in several.
  const others = error.nodes?.filter(node => node.loc).slice(1).map(locate) ?? []
  return `${error.source.name}:${start.line}:${start.column}  ${error.message}${others.length ? ` See also ${others.join(', ')}.` : ''}`
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}
