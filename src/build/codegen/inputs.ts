// Variables, inputs and enums come from Codegen's plugin. It is kept from the results, which `./results` declares.
import type { TypeScriptDocumentsPluginConfig } from '@graphql-codegen/typescript-operations'
import type { DefinitionNode, DocumentNode, FragmentDefinitionNode, NameNode } from 'graphql'
import { GraphQLSchema, Kind } from 'graphql'
import type { Operation, Registry } from '../documents/registry'
import type { InputType } from './input-types'
import { typeNames } from './names'

type Output = { prepend?: (string | null)[], content: string }

/** Declares each operation's variables, and the inputs and enums that variables and results use. */
export async function declareInputs(
  schema: GraphQLSchema,
  { operations, fragments }: Registry,
  config: TypeScriptDocumentsPluginConfig,
): Promise<Output> {
  const { plugin } = await import('@graphql-codegen/typescript-operations')
  const signatures = operations.map(operation => withoutSelections(operation, schema))
  const selections = operations.map(operation => asFragment(operation, schema))

  const { prepend, content } = await plugin(schema, [
    { document: documentOf(signatures) },
    // The plugin declares the enums that an external fragment selects, and no type for the fragment.
    { document: documentOf([...selections, ...fragments.map(({ node }) => node)]), type: 'external' },
  ], config, { outputFile: 'operations.d.ts' })

  const resultNames = operations.map(operation => typeNames(operation, schema).result)
  const emptyResults = new Set(resultNames.map(name => `export type ${name} = never;`))
  return { prepend, content: content.split('\n').filter(line => !emptyResults.has(line)).join('\n') }
}

/** Declares these inputs and enums, whoever uses them. */
export async function declareTypes(types: InputType[], config: TypeScriptDocumentsPluginConfig): Promise<Output> {
  const { plugin } = await import('@graphql-codegen/typescript-operations')
  const schema = new GraphQLSchema({ types, assumeValid: true })
  const documents = [{ document: documentOf([fragmentThatUses(types)]), type: 'external' as const }]
  return plugin(schema, documents, config, { outputFile: 'inputs.d.ts' })
}

function withoutSelections(operation: Operation, schema: GraphQLSchema): DefinitionNode {
  const name = nameNode(typeNames(operation, schema).stem)
  return { ...operation.node, name, selectionSet: { kind: Kind.SELECTION_SET, selections: [] } }
}

function asFragment({ name, node }: Operation, schema: GraphQLSchema): FragmentDefinitionNode {
  return {
    kind: Kind.FRAGMENT_DEFINITION,
    name: nameNode(name),
    typeCondition: { kind: Kind.NAMED_TYPE, name: nameNode(schema.getRootType(node.operation)!.name) },
    selectionSet: node.selectionSet,
  }
}

function fragmentThatUses(types: InputType[]): FragmentDefinitionNode {
  const name = nameNode('__inputs')
  return {
    kind: Kind.FRAGMENT_DEFINITION,
    name,
    typeCondition: { kind: Kind.NAMED_TYPE, name },
    selectionSet: { kind: Kind.SELECTION_SET, selections: [] },
    variableDefinitions: types.map(type => ({
      kind: Kind.VARIABLE_DEFINITION,
      variable: { kind: Kind.VARIABLE, name },
      type: { kind: Kind.NAMED_TYPE, name: nameNode(type.name) },
    })),
  }
}

function nameNode(value: string): NameNode {
  return { kind: Kind.NAME, value }
}

function documentOf(definitions: DefinitionNode[]): DocumentNode {
  return { kind: Kind.DOCUMENT, definitions }
}
