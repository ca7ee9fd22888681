import type { ASTNode, GraphQLError, Source } from 'graphql'
import { getLocation } from 'graphql'
import { EmbeddedSource } from './code/strings'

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

/** `file:line:column` of an offset in a source that is named after its file. */
export function placeIn(source: Source, offset: number): string {
  if (source instanceof EmbeddedSource) return placeIn(source.file, source.offsetInFile(offset))
  const { line, column } = getLocation(source, offset)
  return `${source.name}:${line}:${column}`
}

export function locate({ loc }: ASTNode): string {
  return placeIn(loc!.source, loc!.start)
}

export function describeGraphQLError(error: GraphQLError, message: string = error.message): string {
  const { source, positions = [], nodes = [] } = error
  if (!source || !positions.length) return message
  // A conflict has two sides, and the same field can be in several.
  const others = nodes.filter(node => node.loc).slice(1).map(locate)
  return `${placeIn(source, positions[0]!)}  ${message}${others.length ? ` See also ${others.join(', ')}.` : ''}`
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}
