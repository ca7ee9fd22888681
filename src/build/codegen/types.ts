import type { GraphQLSchema } from 'graphql'
import { isEnumType } from 'graphql'
import type { Registry } from '../documents/registry'
import type { Composed } from '../modules/compose'
import type { Project } from '../project'
import { documentAliases, exportAliases, inputAliases } from './aliases'
import { declareEnumValues, enumValues } from './enums'
import { importableTypes } from './input-types'
import { declareInputs, declareTypes } from './inputs'
import { schemasForJoins } from './joins'
import { declareResults } from './results'
import type { Scalars } from './scalars'
import { declareScalars, expandType } from './scalars'

// The plugins are called directly: Codegen's core would print, rebuild and validate the schema for each of them.
const COMMON = { namingConvention: 'keep', defaultScalarType: 'unknown', useTypeImports: true }

/** The part of `#graphql/operations` that follows the documents: results, variables, and the types that they use. */
export async function generateOperationTypes(
  schema: GraphQLSchema,
  registry: Registry,
  scalars: Scalars,
): Promise<string> {
  const { declarations, config } = declareScalars(scalars, 'client')
  const inputs = await declareInputs(schema, registry, { ...COMMON, scalars: config, arrayInputCoercion: false })
  const results = declareResults(schema, registry, new Map(Object.entries(config)))

  // A type that is declared here hides its namesake in the other part, and so the enum's object too.
  const declared = new Set(inputs.content.match(/(?<=^export type )\w+/gm))
  const enums = importableTypes(schema, scalars).filter(({ name }) => declared.has(name)).filter(isEnumType)
  const ours = [...results, ...declareEnumValues(enums), ...exportAliases(documentAliases(schema, registry))]
  return assemble(declarations, [inputs, { content: ours.join('\n') }])
}

export interface InputsModule {
  /** The objects of the enums. */
  code: string
  declarations: string
}

export const NO_INPUTS: InputsModule = { code: 'export {}', declarations: 'export {}' }

/** The part that follows the schema alone, and that an edit to a document leaves as it is: all inputs and enums. */
export async function generateInputs(schema: GraphQLSchema, scalars: Scalars): Promise<InputsModule> {
  const types = importableTypes(schema, scalars)
  if (!types.length) return NO_INPUTS
  const { declarations, config } = declareScalars(scalars, 'client')
  const inputs = await declareTypes(types, { ...COMMON, scalars: config })

  const enums = types.filter(isEnumType)
  const aliases = inputAliases(schema, types)
  const enumAliases = aliases.filter(({ name }) => isEnumType(schema.getType(name)))
  const ours = [...declareEnumValues(enums), ...exportAliases(aliases)]
  return {
    code: [...enumValues(enums), ...exportAliases(enumAliases), 'export {}'].join('\n'),
    declarations: assemble(declarations, [inputs, { content: ours.join('\n') }]),
  }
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
