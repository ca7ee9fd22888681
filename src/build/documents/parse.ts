// From files to definitions, whichever of the three ways they are written in.
import type { DefinitionNode, ExecutableDefinitionNode, GraphQLSchema } from 'graphql'
import { GraphQLError, isExecutableDefinitionNode, Kind, Lexer, parse, Source, TokenKind } from 'graphql'
import type { MacroCall } from '../code/calls'
import { EmbeddedSource } from '../code/strings'
import type { Tag } from '../code/tags'
import { describeGraphQLError, locate, placeIn } from '../problems'
import { namesIn } from './names'
import type { DocumentFile } from './scan'
import { selectionOperation } from './selections'
import { findInnerHole, findUnusable, holdsOperations, withoutClientHints } from './tags'

export interface Written<Node = ExecutableDefinitionNode> {
  node: Node
  file: DocumentFile
  form: 'file' | 'call' | 'tag' | 'selection'
}

export interface Parsed {
  definitions: Written[]
  problems: string[]
  /** The tags that cannot be called by name, each with its place and the reason. */
  skipped: string[]
}

export function parseFiles(files: DocumentFile[], schema: GraphQLSchema): Parsed {
  const parsed: Parsed = { definitions: [], problems: [], skipped: [] }
  const leftOutFragments = new Set<string>()

  function add(nodes: readonly DefinitionNode[], file: DocumentFile, form: Written['form'], imported = false): void {
    for (const node of nodes.filter(isExecutableDefinitionNode)) {
      if (node.kind === Kind.FRAGMENT_DEFINITION || !imported) parsed.definitions.push({ node, file, form })
    }
  }

  function addCall(call: MacroCall, file: DocumentFile, source: Source): void {
    const { fault, document, selection } = call
    if (fault) parsed.problems.push(`${placeIn(source, fault.start)}  ${fault.message}`)
    if (document) add(parseSource(new EmbeddedSource(document, source), parsed.problems), file, 'call')
    if (selection) add([selectionOperation(call, source, schema)], file, 'selection')
  }

  function addTag(tag: Tag, file: DocumentFile, around: Source): void {
    const source = new EmbeddedSource(tag, around)
    const hole = findInnerHole(tag)
    if (hole === undefined) {
      const nodes = parseSource(source, parsed.problems)
      return add(nodes.map(node => withoutClientHints(node, schema)), file, 'tag', file.imported)
    }
    for (const name of namesIn(tag.text).fragments) leftOutFragments.add(name)
    parsed.skipped.push(`${placeIn(source, hole)}  Only whole fragments can be interpolated, between definitions.`)
  }

  for (const file of files) {
    const source = new Source(file.text, file.label)
    if (!file.code && !isEmpty(source)) add(parseSource(source, parsed.problems), file, 'file', file.imported)
    for (const call of file.code?.calls ?? []) addCall(call, file, source)
    for (const tag of file.code?.tags.filter(holdsOperations) ?? []) addTag(tag, file, source)
  }
  dropUnusableTags(parsed, leftOutFragments, schema)
  return parsed
}

/** Repeats, since a fragment that goes takes with it the tags that spread it. */
function dropUnusableTags(parsed: Parsed, leftOutFragments: Set<string>, schema: GraphQLSchema): void {
  function isUsable({ node, form }: Written): boolean {
    if (form !== 'tag') return true
    if (!node.name) {
      parsed.skipped.push(`${locate(node)}  This operation has no name.`)
      return false
    }
    const unusable = findUnusable(node, schema, leftOutFragments)
    if (!unusable) return true
    if (node.kind === Kind.FRAGMENT_DEFINITION) leftOutFragments.add(node.name.value)
    parsed.skipped.push(`${locate(unusable.node)}  "${node.name.value}" is left out, since ${unusable.reason}.`)
    return false
  }

  let count: number
  do {
    count = leftOutFragments.size
    parsed.definitions = parsed.definitions.filter(isUsable)
  } while (leftOutFragments.size > count)
}

function isEmpty(source: Source): boolean {
  try {
    return new Lexer(source).advance().kind === TokenKind.EOF
  }
  catch {
    return false
  }
}

function parseSource(source: Source, problems: string[]): readonly DefinitionNode[] {
  try {
    return parse(source).definitions
  }
  catch (error) {
    if (!(error instanceof GraphQLError)) throw error
    problems.push(describeGraphQLError(error))
    return []
  }
}
