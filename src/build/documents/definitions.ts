import type { DefinitionNode, FragmentDefinitionNode, OperationDefinitionNode } from 'graphql'
import { GraphQLError, Kind, Lexer, parse, Source, TokenKind } from 'graphql'
import { describeGraphQLError, locate } from '../problems'
import type { DocumentFile } from './scan'

interface Placed<Node> {
  node: Node
  file: DocumentFile
}

export interface Definitions {
  operations: Map<string, Placed<OperationDefinitionNode>>
  fragments: Map<string, Placed<FragmentDefinitionNode>>
  problems: string[]
}

/** Parses the files, and settles which definition each name stands for. */
export function collectDefinitions(files: DocumentFile[]): Definitions {
  const found: Definitions = { operations: new Map(), fragments: new Map(), problems: [] }
  const byLayer = new Map<string, DefinitionNode>()

  function add<Node extends DefinitionNode>(table: Map<string, Placed<Node>>, kind: string, name: string, node: Node, file: DocumentFile): void {
    const key = `${file.layer} ${kind} ${name}`
    const twin = byLayer.get(key)
    if (twin) found.problems.push(`${locate(node)}  ${kind} "${name}" is already defined at ${locate(twin)}. Rename one of them.`)
    else byLayer.set(key, node)
    if (!table.has(name)) table.set(name, { node, file })
  }

  for (const file of files.toSorted((a, b) => a.layer - b.layer)) {
    for (const node of parseFile(file, found.problems)) {
      if (node.kind === Kind.FRAGMENT_DEFINITION) add(found.fragments, 'Fragment', node.name.value, node, file)
      if (node.kind !== Kind.OPERATION_DEFINITION || file.imported) continue
      if (node.name) add(found.operations, 'Operation', node.name.value, node, file)
      else found.problems.push(`${locate(node)}  This ${node.operation} has no name. Write \`${node.operation} SomeName { … }\`: operations are called by name.`)
    }
  }
  return found
}

function parseFile(file: DocumentFile, problems: string[]): readonly DefinitionNode[] {
  const source = new Source(file.text, file.label)
  try {
    const isEmpty = new Lexer(source).advance().kind === TokenKind.EOF
    return isEmpty ? [] : parse(source).definitions
  }
  catch (error) {
    if (!(error instanceof GraphQLError)) throw error
    problems.push(describeGraphQLError(error))
    return []
  }
}
