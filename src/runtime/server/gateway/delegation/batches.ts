// graphql-tools keeps its batches, and their answers, by `info.rootValue`. In a subscription that is the event, which
// all subscribers share: one user's call would answer the others. So it is given an object of one execution instead.
import type { BatchDelegateOptions } from '@graphql-tools/batch-delegate'
import { batchDelegateToSchema } from '@graphql-tools/batch-delegate'
import type { MergedTypeResolver, SubschemaConfig } from '@graphql-tools/delegate'
import { createMergedTypeResolver } from '@graphql-tools/stitch'
import type { GraphQLResolveInfo } from 'graphql'

type Merge = NonNullable<SubschemaConfig['merge']>
type EntryPoint = NonNullable<Merge[string]['entryPoints']>[number]

/** Each root field of a mutation has its own, since it may have changed what the one before it fetched. */
function withOwnBatches<Info extends GraphQLResolveInfo>(info: Info): Info {
  if (info.operation.operation !== 'mutation') return { ...info, rootValue: info.variableValues }
  let root = info.path
  while (root.prev) root = root.prev
  return { ...info, rootValue: root }
}

export const batchDelegate: typeof batchDelegateToSchema = (options) => {
  const { info, schema } = options as BatchDelegateOptions
  const rootValue = options.rootValue ?? (schema as SubschemaConfig).rootValue ?? info.rootValue ?? null
  return batchDelegateToSchema({ ...options, rootValue, info: withOwnBatches(info) })
}

/** The same for the batches of type merging. */
export function mergeWithOwnBatches(merge: Merge): Merge {
  return Object.fromEntries(Object.entries(merge).map(([type, config]) => {
    const entryPoints = config.entryPoints?.map(entryPoint => withResolver(entryPoint, type))
    return [type, entryPoints ? { ...config, entryPoints } : withResolver(config, type)]
  }))
}

function withResolver<Config extends EntryPoint>(config: Config, type: string): Config {
  const given = config.resolve ?? createMergedTypeResolver(config, type)
  if (!given) return config
  const resolve: MergedTypeResolver = (value, context, info, ...rest) =>
    given(value, context, withOwnBatches(info), ...rest)
  return { ...config, resolve }
}
