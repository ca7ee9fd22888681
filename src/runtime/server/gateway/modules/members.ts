// Each source and standalone module, with what `stitch` and its own directives say of it.
import type { SubschemaConfig, Transform } from '@graphql-tools/delegate'
import { applySchemaTransforms } from '@graphql-tools/delegate'
import { printSchemaWithDirectives } from '@graphql-tools/utils'
import { wrapSchema } from '@graphql-tools/wrap'
import type { GraphQLSchema } from 'graphql'
import { once } from '../../core/result'
import type { Executor } from '../../execute/executor'
import type { SourceStitching } from '../definition'
import { mergeWithOwnBatches } from '../delegation/batches'
import { subschemaOf } from '../delegation/subschema'
import type { Service } from '../fetch/service'
import { canEmbed, serviceOf } from '../schema/assemble'
import type { Source } from '../source'
import { createLocalSource, sendTo } from '../source'
import { assembleStandalone } from './assemble'
import type { Module } from './load'

export interface MemberInput {
  /** Empty under mocks, where only the lifecycle is of use. */
  sources: Source[]
  /** The names of the sources with `mount: false`. */
  unmounted: string[]
  stitching: Record<string, SourceStitching>
  /** Only in an app whose sources have stitching directives. */
  withDirectives?: (source: Source, stitching: SourceStitching) => SourceStitching
  executor: Executor
}

export interface Member {
  source: Source
  isMounted: boolean
  /** Whether its resolvers run in the gateway itself. */
  isEmbedded: boolean
  /** Whether it has transforms that do more than hide. */
  isTransformed: boolean
  stitching: SourceStitching
  subschema: () => SubschemaConfig
  service: () => Service
  /** Its types after its transforms. */
  shown: () => GraphQLSchema
}

// By name, since the app may have its own copy of @graphql-tools/wrap.
const FILTERS = new Set([
  'FilterInterfaceFields', 'FilterObjectFields', 'FilterRootFields', 'FilterTypes', 'PruneTypes',
  'RemoveObjectFieldsWithDeprecation', 'RemoveObjectFieldsWithDirective',
])

/** Any other transform may rename a field, or wrap its resolver. */
function onlyHides(transform: Transform): boolean {
  // A bundler adds a number to a name that it has twice.
  const name = transform.constructor?.name.replace(/\$?\d+$/, '')
  return FILTERS.has(name) && !transform.transformRequest && !transform.transformResult
}

export function membersOf(modules: Module[], input: MemberInput): Member[] {
  const { sources, unmounted, withDirectives, executor } = input
  const standalone = modules.filter(module => module.isStandalone)
  const candidates = [
    ...sources.map(source => ({ source, isMounted: !unmounted.includes(source.name), own: [] })),
    ...standalone.map(module => ({
      source: standaloneSource(module, executor),
      isMounted: module.mount !== false,
      own: module.transforms?.filter(transform => typeof transform !== 'function') ?? [],
    })),
  ].map(({ source, isMounted, own }) => {
    const given = input.stitching[source.name] ?? {}
    const stitching = { ...given, transforms: [...own, ...given.transforms ?? []] }
    return { source, isMounted, stitching: withDirectives && isMounted ? withDirectives(source, stitching) : stitching }
  })
  const mergedTypes = candidates.flatMap(({ stitching }) => Object.keys(stitching.merge ?? {}))
    .filter(name => name !== 'Query' && name !== 'Mutation')
  return candidates.map(candidate => toMember(candidate, mergedTypes, executor))
}

function toMember(
  { source, isMounted, stitching }: Pick<Member, 'source' | 'isMounted' | 'stitching'>,
  mergedTypes: string[],
  executor: Executor,
): Member {
  const { transforms = [], merge } = stitching
  const isTransformed = !transforms.every(onlyHides)
  const subschema = once((): SubschemaConfig => {
    const plain = subschemaOf(source, transforms)
    const batched = merge && mergeWithOwnBatches(merge, source.types())
    return { ...plain, ...stitching, transforms: plain.transforms, merge: batched }
  })
  const shown = once(() => transforms.length ? applySchemaTransforms(source.types(), subschema()) : source.schema())

  const service = once((): Service => {
    const plain = { ...serviceOf(source), shown: shown(), merge: merge ?? {} }
    if (!isTransformed) return plain
    const wrapped = once(() => wrapSchema(subschema()))
    return { ...plain, schema: shown(), renames: undefined, isTransformed, send: sendTo(wrapped, executor) }
  })
  // Both work on the documents that are sent to a source.
  const needsDocuments = (): boolean =>
    transforms.length > 0 || !!merge || mergedTypes.some(name => source.schema().getType(name))
  const isEmbedded = isMounted && canEmbed(source) && !needsDocuments()
  return { source, isMounted, isEmbedded, isTransformed, stitching, subschema, service, shown }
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
