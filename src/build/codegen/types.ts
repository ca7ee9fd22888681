import type { DefinitionNode, GraphQLSchema } from 'graphql'
import { Kind, visit } from 'graphql'
import type { Registry } from '../documents/registry'
import type { Composed } from '../modules/compose'
import type { Project } from '../project'
import { schemasForJoins } from './joins'
import { freeStem, typeNames } from './names'
import type { Scalars } from './scalars'
import { declareScalars, expandType } from './scalars'

// The plugins are called directly: Codegen's core would print, rebuild and validate the schema for each of them.
const COMMON = { namingConvention: 'keep', defaultScalarType: 'unknown', useTypeImports: true }

/** `#graphql/operations`: results, variables, and the inputs and enums that they use. */
export async function generateOperationTypes(schema: GraphQLSchema, registry: Registry, scalars: Scalars): Promise<string> {
  const { plugin } = await import('@graphql-codegen/typescript-operations')
  const { declarations, config } = declareScalars(scalars, 'client')

  const definitions: DefinitionNode[] = [
    ...registry.operations.map(operation => ({ ...operation.node, name: { kind: Kind.NAME, value: typeNames(operation, schema).stem } as const })),
    ...registry.fragments.map(fragment => fragment.node),
  ]
  const document = visit({ kind: Kind.DOCUMENT, definitions } as const, {
    Name(node, key, parent) {
      const kind = parent && 'kind' in parent && parent.kind
      if (key !== 'name' || (kind !== Kind.FRAGMENT_DEFINITION && kind !== Kind.FRAGMENT_SPREAD)) return
      const value = freeStem(node.value, ['Fragment'], schema)
      return value === node.value ? undefined : { ...node, value }
    },
  })

  const output = await plugin(schema, [{ document }], { ...COMMON, scalars: config, arrayInputCoercion: false }, { outputFile: 'operations.d.ts' })
  return assemble(declarations, [output])
}

// A module's resolver returns part of an object, and other resolvers, or a remote, supply the rest.
const PART = `type $Part<T> = T extends readonly (infer I)[] ? readonly ($Part<I> | Promise<$Part<I>>)[] : T extends Date | Blob ? T : T extends object ? { [K in keyof T]?: $Part<T[K]> } : T`

/** `#graphql/resolvers`: the types that the app can have resolvers for, and `Resolvers`. */
export async function generateResolverTypes(
  schema: GraphQLSchema,
  scalars: Scalars,
  { options, rootDir }: Project,
  app: Composed,
): Promise<string> {
  const hasModules = app.selected.length > 0
  const schemas = schemasForJoins(schema, app.composed?.joins ?? [])
  const [types, resolvers] = await Promise.all([import('@graphql-codegen/typescript'), import('@graphql-codegen/typescript-resolvers')])
  const { declarations, config } = declareScalars(scalars, 'server')
  const mappers = Object.entries(options.codegen.mappers)
  const settings = {
    ...COMMON,
    scalars: config,
    enumsAsTypes: true,
    useIndexSignature: !hasModules,
    contextType: '$Context',
    mappers: Object.fromEntries(mappers.map(([name]) => [name, `${name}$model`])),
    ...hasModules && { noSchemaStitching: false, resolverTypeWrapperSignature: 'Promise<$Part<T>> | $Part<T>' },
  }
  declarations.push(PART, ...mappers.map(([name, type]) => `type ${name}$model = ${expandType(type, rootDir)}`))

  return assemble([`import type { GraphQLContext as $Context } from './context'`, ...declarations], [
    await types.plugin(schemas.objects, [], settings),
    await resolvers.plugin(schemas.resolvers, [], settings),
  ])
}

function assemble(declarations: string[], outputs: { prepend?: (string | null)[], content: string }[]): string {
  return [...outputs.flatMap(output => output.prepend ?? []), ...declarations, ...outputs.map(output => output.content), 'export {}'].join('\n')
}
