import type { ExecutableDefinitionNode, FragmentDefinitionNode, GraphQLSchema, OperationDefinitionNode } from 'graphql'
import { Kind, print } from 'graphql'
import { locate } from '../problems'
import type { Parsed, Written } from './parse'
import { parseFiles } from './parse'
import type { DocumentFile } from './scan'

export interface Definitions extends Pick<Parsed, 'problems' | 'skipped'> {
  operations: Map<string, Written<OperationDefinitionNode>>
  fragments: Map<string, Written<FragmentDefinitionNode>>
}

/** Parses the files, and settles which definition each name stands for. */
export function collectDefinitions(files: DocumentFile[], schema: GraphQLSchema): Definitions {
  const { definitions, problems, skipped } = parseFiles(files.toSorted((a, b) => a.layer - b.layer), schema)
  const found: Definitions = { operations: new Map(), fragments: new Map(), problems, skipped }
  const byLayer = new Map<string, Written>()

  function add<Node extends ExecutableDefinitionNode>(
    table: Map<string, Written<Node>>,
    kind: string,
    written: Written<Node>,
  ): void {
    const name = written.node.name!.value
    const key = `${written.file.layer} ${kind} ${name}`
    const twin = byLayer.get(key)
    if (!twin) byLayer.set(key, written)
    if (twin && !areOne(twin, written)) {
      const where = locate(twin.node)
      problems.push(`${locate(written.node)}  ${kind} "${name}" is already defined at ${where}. Rename one of them.`)
    }

    const first = table.get(name)
    if (first && takesHandle(first, written)) {
      problems.push(`${locate(first.node)}  ${kind} "${name}" would take the place of the one that a layer uses at `
        + `${locate(written.node)}. Rename this one, or replace that whole file by one of the same path.`)
    }
    const makesPublic = first?.file.server && !written.file.server && areOne(first, written)
    if (!first || makesPublic) table.set(name, written)
  }

  for (const { node, ...place } of definitions) {
    if (node.kind === Kind.FRAGMENT_DEFINITION) add(found.fragments, 'Fragment', { node, ...place })
    else if (node.name) add(found.operations, 'Operation', { node, ...place })
    else problems.push(unnamed(node))
  }
  return found
}

/** Selections are equal by design, and an app that is moving has a tag beside its copy. */
function areOne(a: Written, b: Written): boolean {
  const mayRepeat = [a.form, b.form].some(form => form === 'selection' || form === 'tag')
  return mayRepeat && print(a.node) === print(b.node)
}

/** A layer's component would get the data of a stranger, unless the component itself is replaced too. */
function takesHandle(higher: Written, lower: Written): boolean {
  const isOtherLayer = higher.file.layer !== lower.file.layer
  const replacesFile = higher.file.pathInLayer === lower.file.pathInLayer
  return lower.form === 'call' && isOtherLayer && !replacesFile && print(higher.node) !== print(lower.node)
}

function unnamed(node: OperationDefinitionNode): string {
  return `${locate(node)}  This ${node.operation} has no name. `
    + `Write \`${node.operation} SomeName { … }\`: operations are called by name.`
}
