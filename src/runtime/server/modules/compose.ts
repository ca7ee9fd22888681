import type { SubschemaConfig } from '@graphql-tools/delegate'
import { applySchemaTransforms, defaultMergedResolver, isExternalObject } from '@graphql-tools/delegate'
import { printSchemaWithDirectives } from '@graphql-tools/utils'
import type { GraphQLCompositeType, GraphQLSchema } from 'graphql'
import { isAbstractType, isObjectType, isTypeDefinitionNode } from 'graphql'
import type { SourceStitching } from '../config'
import type { Definition } from '../core/definition'
import type { FieldGuard } from '../core/execution'
import { once } from '../core/result'
import { prepareLocal } from '../local/runner'
import type { Source } from '../plans/source'
import { createSource } from '../plans/source'
import { subschemaOf } from '../plans/subschema'
import { fieldAliases, matcher } from '../roles/rules'
import type { Ingredients } from './assemble'
import { assembleGateway, assembleStandalone, ownTypes, ROOTS } from './assemble'
import type { Lifecycle } from './lifecycle'
import { createLifecycle } from './lifecycle'
import type { Module, ModuleFiles } from './load'
import { fieldsOf, loadModule } from './load'

/** An app's sources together with its modules and its `stitch` config. */
export interface Composition extends Lifecycle {
  /** For plans. Each says which fields it may answer without the gateway. */
  sources: Source[]
  schema: () => GraphQLSchema
  /** The middleware on a field of a source with rules. */
  guardOf: (origin: string) => FieldGuard | undefined
  modules: string[]
  /** For the build's checks. */
  members: Member[]
  ingredients: () => Ingredients
}

export interface Member {
  source: Source
  isMounted: boolean
  /** Whether its resolvers run in the gateway itself. */
  isEmbedded: boolean
  stitching: SourceStitching
  subschema: () => SubschemaConfig
  /** Its types after its transforms. */
  shown: () => GraphQLSchema
}

/** With no `sources`, as under mocks, only the lifecycle is of use. */
export function compose(files: ModuleFiles[], sources: Source[] = [], definition: Definition): Composition {
  const all = files.map(loadModule)
  const modules = all.filter(module => !module.isStandalone)
  const stitching = definition.config.stitch ?? {}
  const mergedTypes = Object.values(stitching).flatMap(({ merge = {} }) => Object.keys(merge))

  function toMember(source: Source, isMounted: boolean, own: SourceStitching = {}): Member {
    const given = stitching[source.name] ?? {}
    const settings = { ...given, transforms: [...own.transforms ?? [], ...given.transforms ?? []] }
    const subschema = once(() => ({ ...subschemaOf(source, definition.options), ...settings }) as SubschemaConfig)
    const isPlain = source.type === 'local' && !source.isRenamed && !settings.transforms.length && !settings.merge
    return {
      source,
      isMounted,
      stitching: settings,
      subschema,
      isEmbedded: isMounted && isPlain && !mergedTypes.some(name => source.schema().getType(name)),
      shown: once(() => settings.transforms.length ? applySchemaTransforms(source.types(), subschema()) : source.schema()),
    }
  }
  const members = [
    ...sources.map((source, index) => toMember(source, (definition.sources[index] as { mount?: boolean }).mount !== false)),
    ...all.filter(module => module.isStandalone).map(module => toMember(standaloneSource(module, definition), module.mount !== false, {
      transforms: module.transforms?.filter(transform => typeof transform !== 'function'),
    })),
  ]
  const mounted = members.filter(member => member.isMounted)

  const ingredients = once((): Ingredients => ({
    modules,
    subschemas: mounted.filter(member => !member.isEmbedded).map(member => member.subschema()),
    embedded: mounted.filter(member => member.isEmbedded).map(member => member.source.schema()),
    unmounted: members.filter(member => !member.isMounted).map(member => member.shown()),
  }))
  const isSourceType = (type: string): boolean => mounted.some(member => member.shown().getType(type))
  const gateway = once(() => assembleGateway(ingredients(), isSourceType))
  const schema = (): GraphQLSchema => gateway().schema

  const schemas = {}
  for (const { source, subschema } of members) Object.defineProperty(schemas, source.name, { enumerable: true, get: subschema })
  for (const { name } of modules) Object.defineProperty(schemas, name, { enumerable: true, get: once(() => ({ schema: schema() })) })

  const home = homeSource(modules, mounted, schema, definition)
  const isIntercepted = interceptedBy(modules, mounted)
  // A function can change any resolver, so nothing may then go round the gateway.
  const direct = modules.some(module => module.transforms?.length) ? [] : mounted.filter(member => !member.stitching.transforms?.length)
  return {
    ...createLifecycle(all, definition.createContext, schemas),
    modules: all.map(({ name }) => name),
    members,
    ingredients,
    schema,
    guardOf: origin => gateway().guards.get(origin),
    sources: [
      ...direct.map(({ source, isEmbedded }): Source => ({
        ...source,
        fallback: isEmbedded ? home : undefined,
        answers: (type, field) => !(isAbstractType(type) ? source.schema().getPossibleTypes(type) : [type]).some(object => fieldAliases(object, field).some(isIntercepted)),
      })),
      home,
    ],
  }
}

function standaloneSource(module: Module, definition: Definition): Source {
  const schema = once(() => assembleStandalone(module))
  return createSource({
    type: 'local',
    name: module.name,
    get schema() { return schema() },
    get sdl() { return printSchemaWithDirectives(schema()) },
  }, definition.sources.length, definition)
}

/** The fields for which the gateway does more than their source would. */
function interceptedBy(modules: Module[], members: Member[]): (coordinate: string) => boolean {
  return matcher([
    ...modules.flatMap(module => [
      ...overridesTypes(module) ? ['*'] : [],
      ...module.resolvers.flatMap(({ type, field }) => field && !field.startsWith('__') ? `${type}.${field}` : []),
      ...module.middleware.flatMap(({ patterns }) => patterns),
    ]),
    ...members.flatMap(({ stitching: { merge = {} } }) => Object.entries(merge).flatMap(([type, { fields = {} }]) => Object.keys(fields).map(field => `${type}.${field}`))),
  ])
}

/** Whether a module supplies a scalar or a type resolver for a type that it does not define, which any field may then depend on. */
function overridesTypes({ resolvers, definitions }: Module): boolean {
  return resolvers.some(({ type, field }) => (!field || field.startsWith('__')) && !definitions.some(node => isTypeDefinitionNode(node) && node.name.value === type))
}

/** The gateway, for operations in which nothing is delegated. Those can be compiled. */
function homeSource(modules: Module[], mounted: Member[], schema: () => GraphQLSchema, { loadCompiler }: Definition): Source {
  const definitions = modules.flatMap(module => module.definitions)
  const embedded = mounted.filter(member => member.isEmbedded).map(member => member.source.schema())
  const rootFields = new Set([
    ...fieldsOf(definitions),
    ...embedded.flatMap(local => ROOTS.map(name => local.getType(name)).filter(isObjectType).flatMap(root => Object.keys(root.getFields()).map(field => `${root.name}.${field}`))),
  ])
  const localTypes = once(() => {
    const names = [...definitions.filter(isTypeDefinitionNode).map(node => node.name.value), ...embedded.flatMap(ownTypes).map(type => type.name)]
    return new Set(names.filter(name => !mounted.some(member => !member.isEmbedded && member.shown().getType(name))))
  })
  const isLocal = (type: GraphQLCompositeType): boolean => (isAbstractType(type) ? schema().getPossibleTypes(type) : [type]).every(({ name }) => localTypes().has(name))
  const delegated = { resolver: defaultMergedResolver, test: isExternalObject }

  return {
    name: 'modules',
    type: 'local',
    order: Infinity,
    types: schema,
    schema,
    inputs: schema,
    offers: (root, field) => rootFields.has(`${root}.${field}`),
    answers: (type, field) => ROOTS.includes(type.name) ? rootFields.has(`${type.name}.${field}`) : isLocal(type),
    prepare: ({ document, budget }) => prepareLocal(schema(), document, { budget, loadCompiler: budget ? loadCompiler : undefined, delegated }),
  }
}
