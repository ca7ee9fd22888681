import type { GraphQLSchema } from 'graphql'
import { fragmentHandle } from '../../runtime/shared/fragment-handle'
import type { OperationType } from '../../runtime/shared/wire'
import { fragmentTypeName, typeNames } from '../codegen/names'
import type { Operation, Registry } from '../documents/registry'
import { listVariables } from '../documents/variables'
import type { Project } from '../project'
import type { Files } from './source-text'
import { lines, literal, runtimeSpecifier } from './source-text'

const KINDS: { type: OperationType, plural: string, Type: string }[] = [
  { type: 'query', plural: 'queries', Type: 'Query' },
  { type: 'mutation', plural: 'mutations', Type: 'Mutation' },
  { type: 'subscription', plural: 'subscriptions', Type: 'Subscription' },
]

/** `#graphql/registry`. Each kind is a module namespace, so that a bundler keeps only the documents in use. */
export function registryFiles(registry: Registry, schema: GraphQLSchema, project: Project): Files {
  const open = registry.operations.filter(operation => !operation.private)
  const fragments = new Set(open.flatMap(operation => operation.fragments))

  const entry = (operation: Operation): string => {
    const { result, variables } = typeNames(operation, schema)
    const lists = listVariables(operation.node).map(name => literal(name)).join(' | ')
    const coerced = lists ? `OneForList<Types.${variables}, ${lists}>` : 'never'
    const types = `result: Types.${result}, variables: Types.${variables}, coerced: ${coerced}`
    return `  ${literal(operation.name)}: { ${types} }`
  }
  const declarations = KINDS.flatMap(({ type, plural, Type }) => {
    const all = registry.operations.filter(operation => operation.type === type)
    const names = all.filter(operation => !operation.private).map(operation => literal(operation.name))
    return [
      `interface ${Type}Types {`, ...all.map(entry), '}',
      `export type ${Type}Name = ${names.join(' | ') || 'never'}`,
      ...type === 'subscription' ? [] : [`export type Server${Type}Name = keyof ${Type}Types`],
      `export type ${Type}Result<Name extends keyof ${Type}Types> = ${Type}Types[Name]['result']`,
      `export type ${Type}Variables<Name extends keyof ${Type}Types> = ${Type}Types[Name]['variables']`,
      `export type ${Type}Input<Name extends keyof ${Type}Types>`,
      `  = ${Type}Variables<Name> | ${Type}Types[Name]['coerced']`,
      `export const ${plural}: { readonly [Name in ${Type}Name]: OperationDocument<${Type}Result<Name>, ${Type}Variables<Name>> }`,
    ]
  })

  return {
    'registry.js': lines(KINDS.map(({ plural }) => `export * as ${plural} from './registry/${plural}.js'`)),
    'registry.d.ts': lines(
      `import type { OperationDocument } from ${runtimeSpecifier(project, 'shared/document')}`,
      `import type { OneForList } from ${runtimeSpecifier(project, 'shared/arguments')}`,
      `import type * as Types from './operations'`,
      declarations,
      handleTypes(registry, schema),
      'export {}',
    ),
    'registry/fragments.js': lines([...fragments].map(({ node }) => `export const $${node.name.value} = ${nodeLiteral(node)}`), 'export {}'),
    ...Object.fromEntries(KINDS.map(({ type, plural }) => [`registry/${plural}.js`, documentsModule(open.filter(operation => operation.type === type))])),
  }
}

/** The types by handle, whatever its kind. An operation's handle is its name. */
function handleTypes({ fragments }: Registry, schema: GraphQLSchema): string[] {
  const entries = fragments.map(({ node: { name } }) =>
    `  ${literal(fragmentHandle(name.value))}: { result: Types.${fragmentTypeName(name.value, schema)} }`)
  return [
    'interface OperationTypes extends QueryTypes, MutationTypes, SubscriptionTypes {}',
    'interface HandleTypes extends OperationTypes {', ...entries, '}',
    `export type ResultOf<Handle extends keyof HandleTypes> = HandleTypes[Handle]['result']`,
    `export type VariablesOf<Handle extends keyof OperationTypes> = OperationTypes[Handle]['variables']`,
  ]
}

function documentsModule(operations: Operation[]): string {
  const namesOf = (operation: Operation): string[] => operation.fragments.map(({ node }) => `$${node.name.value}`)
  const imported = [...new Set(operations.flatMap(namesOf))]
  return lines(
    `import { ${imported.join(', ')} } from './fragments.js'`,
    operations.map((operation, index) =>
      `const _${index} = { kind: 'Document', documentId: 'sha256:${operation.hash}', definitions: [${[nodeLiteral(operation.node), ...namesOf(operation)].join(', ')}] }`),
    `export { ${operations.map(({ name }, index) => `_${index} as ${name}`).join(', ')} }`,
  )
}

// A string is quicker than a large object literal, for bundlers and for browsers.
function nodeLiteral(node: object): string {
  return `/* @__PURE__ */ JSON.parse(${literal(JSON.stringify(node, (key, value: unknown) => key === 'loc' ? undefined : value))})`
}
