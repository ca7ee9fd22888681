import { createHash } from 'node:crypto'
import type { ExecutableDefinitionNode, FragmentDefinitionNode, GraphQLSchema, OperationDefinitionNode } from 'graphql'
import { print, visit } from 'graphql'
import { selectedTypes } from '../../runtime/server/core/selected-types'
import type { OperationType } from '../../runtime/shared/wire'
import type { Definitions } from './definitions'
import { collectDefinitions } from './definitions'
import type { DocumentFile } from './scan'
import type { Verdict } from './validate'
import { validateDefinitions } from './validate'

export interface Fragment {
  node: FragmentDefinitionNode
  text: string
}

export interface Operation {
  name: string
  type: OperationType
  private: boolean
  /** Whether the build made it of a selection, so that nobody chose its variables. */
  isSelection?: true
  /** As messages show it. */
  file: string
  node: OperationDefinitionNode
  /** The operation alone, without its fragments. */
  text: string
  /** The names of those that it declares. */
  variables: string[]
  fragments: Fragment[]
  /** The SHA-256 of the printed document: the operation, then its fragments. */
  hash: string
  /** The object types that a result can hold, whatever the data. */
  types: string[]
}

/** The valid operations and fragments of an app. */
export interface Registry {
  operations: Operation[]
  fragments: Fragment[]
}

interface Facts {
  text: string
  spreads: Set<string>
  types: Set<string>
}

type Checked = Registry & Pick<Verdict, 'problems' | 'deprecations'> & Pick<Definitions, 'skipped'>

export function buildRegistry(files: DocumentFile[], schema: GraphQLSchema, ignoreRules: string[]): Checked {
  const { operations, fragments, problems, skipped } = collectDefinitions(files, schema)
  const nodes = [...operations.values(), ...fragments.values()].map(({ node }) => node)
  const selections = [...operations.values()].filter(({ form }) => form === 'selection').map(({ node }) => node)
  const { broken, deprecations, problems: violations } = validateDefinitions(schema, nodes, ignoreRules, selections)
  const facts = new Map(nodes.map(node => [node, factsOf(node, schema)]))
  const entries = new Map([...fragments].map(([name, { node }]) => [name, { node, text: facts.get(node)!.text }]))

  /** The fragments that a definition reaches, or nothing if it or any of them is unusable. */
  function reach(start: ExecutableDefinitionNode): Fragment[] | undefined {
    if (broken.has(start)) return
    const names = new Set(facts.get(start)!.spreads)
    for (const name of names) {
      const node = entries.get(name)?.node
      if (!node || broken.has(node)) return
      for (const next of facts.get(node)!.spreads) names.add(next)
    }
    return [...names].sort().map(name => entries.get(name)!)
  }

  const valid = [...operations].flatMap(([name, { node, file, form }]): Operation[] => {
    const used = reach(node)
    if (!used) return []
    const parts = [node, ...used.map(fragment => fragment.node)].map(part => facts.get(part)!)
    return [{
      name,
      type: node.operation,
      private: file.server,
      ...form === 'selection' && { isSelection: true },
      file: file.label,
      node,
      text: facts.get(node)!.text,
      variables: node.variableDefinitions?.map(({ variable }) => variable.name.value) ?? [],
      fragments: used,
      hash: createHash('sha256').update(parts.map(part => part.text).join('\n\n')).digest('hex'),
      types: [...new Set(parts.flatMap(part => [...part.types]))].sort(),
    }]
  })

  return {
    operations: valid,
    deprecations,
    skipped,
    fragments: [...entries.values()].filter(fragment => reach(fragment.node)),
    problems: [...problems, ...violations].sort((a, b) => a.localeCompare(b, 'en', { numeric: true })),
  }
}

function factsOf(node: ExecutableDefinitionNode, schema: GraphQLSchema): Facts {
  const spreads = new Set<string>()
  visit(node, { FragmentSpread: ({ name }) => void spreads.add(name.value) })
  return { text: print(node), spreads, types: selectedTypes(node, schema) }
}
