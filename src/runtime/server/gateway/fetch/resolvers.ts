// Gives the services' root fields resolvers that run fetch plans. graphql-tools' own stay for what cannot be planned.
import type { GraphQLObjectType, GraphQLResolveInfo } from 'graphql'
import { OperationTypeNode } from 'graphql'
import type { Context } from '../../core/caller'
import type { Result, ResultStream } from '../../core/result'
import { isStream, streamOf, wrapStream } from '../../core/result'
import type { Resolver } from '../../execute/state'
import { isDelegated, parseLeaves, readFetched } from '../delegation/values'
import { prepareCall } from './call'
import { selectedOf } from './objects'
import type { FetchPlan, Graph, RootStep } from './plan'
import { Unplannable } from './plan'
import type { Plans, Start } from './plans'
import { rootLookup, runPlan, runPlanBelow } from './run'
import { fieldIn, rootOwnerOf } from './service'
import { checkMembersAgree } from './suppliers'

/** By coordinate, the root fields that services answer. `isLocal` tells those that are resolved here. */
export function findRootStarts(graph: Graph, isLocal: (coordinate: string) => boolean): Map<string, Start> {
  const { schema } = graph
  const roots = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()].filter(root => !!root)
  const starts = new Map<string, Start>()
  for (const root of roots) {
    for (const name of Object.keys(root.getFields())) {
      const start = isLocal(`${root}.${name}`) ? undefined : startOf(graph, root, name)
      if (start) starts.set(`${root}.${name}`, start)
    }
  }
  return starts
}

function startOf({ services, isFederated }: Graph, root: GraphQLObjectType, name: string): Start | undefined {
  const owner = rootOwnerOf(services, root.name, name)
  if (!owner) return
  if (owner.isTransformed) return { owners: [], obstacle: `"${owner.name}" has transforms` }
  if (!isFederated) return { owners: [owner] }

  const owners = services.filter(({ shown }) => fieldIn(shown, root.name, name))
  const hasOverride = owners.some(({ merge }) => merge[root.name]?.fields?.[name]?.override)
  if (hasOverride) return { owners, obstacle: `"${root}.${name}" has an \`override\`` }
  try {
    checkMembersAgree(owners, root.name, name)
    return { owners }
  }
  catch (error) {
    return { owners, obstacle: (error as Error).message }
  }
}

/** Changes the schema in place. */
export function addPlanResolvers({ schema }: Graph, starts: Map<string, Start>, plans: Plans): void {
  for (const [coordinate, start] of starts) {
    const [root, name] = coordinate.split('.') as [string, string]
    const field = fieldIn(schema, root, name)!
    if (field.subscribe) field.subscribe = subscriberOf(start, plans, field.subscribe)
    else field.resolve = resolverOf(start, plans, field.resolve!)
  }
}

function resolverOf(start: Start, plans: Plans, delegate: Resolver): Resolver {
  return (parent, args, context, info) => {
    // A result may lead back to the root.
    if (selectedOf(parent, info)?.slot) return readFetched(parent, args, context, info)
    const plan = isDelegated(parent) || !context ? undefined : plans(start, info)
    if (!plan || plan instanceof Unplannable) return delegate(parent, args, context, info)
    const fetching = runPlan(plan, { args, context: context as Context, info })
    return plan.first.slots[0]!.below ? fetching : fetching.then(value => parseLeaves(value, info))
  }
}

function subscriberOf(start: Start, plans: Plans, delegate: Resolver): Resolver {
  return (parent, args, context, info) => {
    const plan = context ? plans(start, info) : undefined
    if (!plan || plan instanceof Unplannable) return delegate(parent, args, context, info)
    return subscribe(plan, args, context as Context, info)
  }
}

/** Its events are the field's values, which the field's `resolve` passes on. */
async function subscribe(
  plan: FetchPlan,
  args: Record<string, unknown>,
  context: Context,
  info: GraphQLResolveInfo,
): Promise<unknown> {
  const lookup = rootLookup(plan.first as RootStep, args, info.path.key as string)
  const call = prepareCall(OperationTypeNode.SUBSCRIPTION, [lookup], { context, info })
  const output = await call.send()
  if (!isStream(output) && !output.data) {
    call.accept(output)
    return lookup.answer
  }

  // A subscription that was answered once, by middleware perhaps, is a stream of that one result.
  const events: ResultStream = isStream(output) ? output : streamOf(output)
  return wrapStream(events, async (next) => {
    const event = await next()
    if (event.done) return event
    call.accept(event.value)
    const value = await runPlanBelow(plan, lookup.answer, { context, info })
    return { done: false, value: parseLeaves(value, info) as Result }
  })
}
