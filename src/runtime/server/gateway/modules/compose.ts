import type { SubschemaConfig } from '@graphql-tools/delegate'
import { applySchemaTransforms } from '@graphql-tools/delegate'
import { printSchemaWithDirectives } from '@graphql-tools/utils'
import type { GraphQLSchema } from 'graphql'
import { isAbstractType, isTypeDefinitionNode } from 'graphql'
import { fieldAliases, matcher } from '../../core/coordinates'
import type { FieldGuard } from '../../core/execution'
import { once } from '../../core/result'
import type { Executor } from '../../execute/executor'
import type { SourceStitching } from '../definition'
import { mergeWithOwnBatches } from '../delegation/batches'
import { subschemaOf } from '../delegation/subschema'
import type { ComposedSources } from '../gateway'
import { canEmbed } from '../schema/assemble'
import type { Source } from '../source'
import { createLocalSource } from '../source'
import type { Ingredients } from './assemble'
import { assembleStandalone, assembleWithModules } from './assemble'
import type { Lifecycle } from './lifecycle'
import { createLifecycle } from './lifecycle'
import type { Module, ModuleFiles } from './load'
import { loadModule } from './load'

export interface CompositionInput {
  /** Empty under mocks, where only the lifecycle is of use. */
  sources: Source[]
  /** The names of the sources with `mount: false`. */
  unmounted: string[]
  stitching: Record<string, SourceStitching>
  executor: Executor
  createContext: (event: never) => unknown
}

/** An app's sources together with its modules and its `stitch` config. */
export interface Composition extends Lifecycle, ComposedSources {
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

export function compose(files: ModuleFiles[], input: CompositionInput): Composition {
  const all = files.map(loadModule)
  const modules = all.filter(module => !module.isStandalone)
  const members = membersOf(all, input)
  const mounted = members.filter(member => member.isMounted)

  const ingredients = once((): Ingredients => {
    const delegated = mounted.filter(member => !member.isEmbedded)
    return {
      modules,
      subschemas: delegated.map(member => member.subschema()),
      delegated: delegated.map(member => member.shown()),
      embedded: mounted.filter(member => member.isEmbedded).map(member => member.source.schema()),
      unmounted: members.filter(member => !member.isMounted).map(member => member.shown()),
    }
  })
  const composed = once(() => assembleWithModules(ingredients()))
  const schema = (): GraphQLSchema => composed().schema

  const handles = {}
  const addHandle = (name: string, get: () => SubschemaConfig): unknown =>
    Object.defineProperty(handles, name, { enumerable: true, get })
  for (const { source, subschema } of members) addHandle(source.name, subschema)
  for (const { name } of modules) addHandle(name, once(() => ({ schema: schema() })))

  return {
    ...createLifecycle(all, input.createContext, handles),
    modules: all.map(({ name }) => name),
    members,
    ingredients,
    schema,
    guardOf: origin => composed().guards.get(origin),
    sources: directSources(modules, mounted),
    delegatedLocals: () => new Map(mounted
      .filter(({ source, isEmbedded }) => canEmbed(source) && !isEmbedded)
      .map(({ source, shown }) => [source.name, shown()])),
  }
}

function membersOf(modules: Module[], { sources, unmounted, stitching, executor }: CompositionInput): Member[] {
  const mergedTypes = Object.values(stitching).flatMap(({ merge = {} }) => Object.keys(merge))

  function toMember(source: Source, isMounted: boolean, ownTransforms: SourceStitching['transforms'] = []): Member {
    const given = stitching[source.name] ?? {}
    const transforms = [...ownTransforms, ...given.transforms ?? []]
    const subschema = once((): SubschemaConfig => {
      const plain = subschemaOf(source)
      const merge = given.merge && mergeWithOwnBatches(given.merge)
      // The last transform sees a request first.
      return { ...plain, ...given, merge, transforms: [...transforms, ...plain.transforms!] }
    })
    // Both work on the requests that graphql-tools sends to a source.
    const needsDelegation = (): boolean =>
      transforms.length > 0 || !!given.merge || mergedTypes.some(name => source.schema().getType(name))
    return {
      source,
      isMounted,
      stitching: { ...given, transforms },
      subschema,
      isEmbedded: isMounted && canEmbed(source) && !needsDelegation(),
      shown: once(() => transforms.length ? applySchemaTransforms(source.types(), subschema()) : source.schema()),
    }
  }

  return [
    ...sources.map(source => toMember(source, !unmounted.includes(source.name))),
    ...modules.filter(module => module.isStandalone).map((module) => {
      const transforms = module.transforms?.filter(transform => typeof transform !== 'function')
      return toMember(standaloneSource(module, executor), module.mount !== false, transforms)
    }),
  ]
}

function standaloneSource(module: Module, executor: Executor): Source {
  const schema = once(() => assembleStandalone(module))
  return createLocalSource({
    type: 'local',
    name: module.name,
    get schema() { return schema() },
    get sdl() { return printSchemaWithDirectives(schema()) },
  }, executor)
}

/** The sources that a plan may use, each with the fields that it may answer without the gateway. */
function directSources(modules: Module[], mounted: Member[]): Source[] {
  // A function can change any resolver, so nothing may then go round the gateway.
  if (modules.some(module => module.transforms?.length)) return []
  const isIntercepted = interceptedBy(modules, mounted)

  return mounted.filter(member => !member.stitching.transforms?.length).map(({ source }) => ({
    ...source,
    answers(type, field) {
      const objects = isAbstractType(type) ? source.schema().getPossibleTypes(type) : [type]
      return !objects.some(object => fieldAliases(object, field).some(isIntercepted))
    },
  }))
}

/** The fields for which the gateway does more than their source would. */
function interceptedBy(modules: Module[], members: Member[]): (coordinate: string) => boolean {
  return matcher([
    ...modules.flatMap(module => [
      ...overridesTypes(module) ? ['*'] : [],
      ...module.resolvers.flatMap(({ type, field }) => field && !field.startsWith('__') ? `${type}.${field}` : []),
      ...module.middleware.flatMap(({ patterns }) => patterns),
    ]),
    ...members
      .flatMap(({ stitching }) => Object.entries(stitching.merge ?? {}))
      .flatMap(([type, { fields = {} }]) => Object.keys(fields).map(field => `${type}.${field}`)),
  ])
}

/** Whether a module supplies a scalar or a type resolver for another's type. Any field may then depend on that. */
function overridesTypes({ resolvers, definitions }: Module): boolean {
  const own = new Set(definitions.filter(isTypeDefinitionNode).map(node => node.name.value))
  return resolvers.some(({ type, field }) => (!field || field.startsWith('__')) && !own.has(type))
}
