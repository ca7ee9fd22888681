// Runs fetch plans. The fields that start in one tick form a round, in which a service gets one call for each level.
// Nothing outlives a round, so each mutation field and each event of a subscription joins afresh.
import type { GraphQLResolveInfo } from 'graphql'
import { getArgumentValues, GraphQLError, OperationTypeNode } from 'graphql'
import type { Context } from '../../core/caller'
import { fingerprint } from '../../core/fingerprint'
import type { Result } from '../../core/result'
import { SourceError } from '../../core/source-errors'
import { afterPromises } from '../../core/ticks'
import { requireFreshCalls } from '../../remote/flights'
import { mapArguments, serializeInput } from '../schema/inputs'
import type { Caller, Lookup } from './call'
import { prepareCall } from './call'
import type { JoinParty } from './joins'
import { joinTasks, keyAt } from './joins'
import { formParties, mergeTasks, settleKeys } from './merges'
import type { Fetched } from './objects'
import type { FetchPlan, JoinStep, RootStep, Step } from './plan'
import type { Receiver } from './receive'
import { receive } from './receive'
import type { Service } from './service'
import { fieldIn } from './service'
import type { Task } from './task'

/** One run of a field's resolver. */
interface Start extends Fetched {
  args: Record<string, unknown>
  responseKey: string
  /** For a `@resolve` field. */
  key?: unknown
  /** The field's value, once its step has answered. */
  value?: unknown
  resolve: (value: unknown) => void
}

interface Round extends Caller, Receiver {
  starts: Map<FetchPlan, Start[]>
  hasFailures: boolean
}

/** The steps of one service at one level. */
interface Stage {
  service: Service
  level: number
  type: OperationTypeNode
  steps: Step[]
  done: Promise<void>
}

const OPEN_ROUND = Symbol('open round')

export interface FieldCall extends Caller {
  /** A root field's are serialized already. */
  args: Record<string, unknown>
  key?: unknown
}

/** Gives the field's value, with all that services supply below it. Errors stand where they have made a null. */
export function runPlan(plan: FetchPlan, { args, key, context, info }: FieldCall): Promise<unknown> {
  let round = context[OPEN_ROUND] as Round | undefined
  // A resolver may execute the gateway's schema again, with the same context.
  if (round?.info.variableValues !== info.variableValues) {
    const opened = round = context[OPEN_ROUND] = createRound(context, info)
    afterPromises(() => {
      if (context[OPEN_ROUND] === opened) context[OPEN_ROUND] = undefined
      runRound(opened)
    })
  }

  const { starts } = round
  if (!starts.has(plan)) starts.set(plan, [])
  return new Promise(resolve => starts.get(plan)!.push({ args, responseKey: info.path.key as string, key, resolve }))
}

function createRound(context: Context, info: GraphQLResolveInfo): Round {
  if (info.operation.operation !== 'query') requireFreshCalls(context)
  return { context, info, schema: info.schema, targets: new Map(), starts: new Map(), hasFailures: false }
}

/** For an event of a subscription, whose root field has answered by itself. */
export async function runPlanBelow(plan: FetchPlan, answer: unknown, { context, info }: Caller): Promise<unknown> {
  const round = { ...createRound(context, info), hasFailures: true }
  const value = receive(round, answer, plan.first.slots[0]!.below)
  await Promise.all([...schedule(round, plan.steps.slice(1)).values()].map(({ done }) => done))
  return value
}

function runRound(round: Round): void {
  const plans = [...round.starts.keys()]
  const steps = plans.length === 1
    ? plans[0]!.steps
    : plans.flatMap(plan => plan.steps).sort((a, b) => a.level - b.level)
  const stages = schedule(round, steps)

  for (const [plan, starts] of round.starts) {
    const done = plan.steps.length === 1
      ? stages.get(plan.first)!.done
      : Promise.all(plan.steps.map(step => stages.get(step)!.done))
    done.then(
      () => starts.forEach(({ resolve, value }) => resolve(value)),
      error => starts.forEach(({ resolve }) => resolve(SourceError.of(error))),
    )
  }
}

/** `steps` are by level. Each stage starts as soon as those that it needs are done. */
function schedule(round: Round, steps: Step[]): Map<Step, Stage> {
  const stages: Stage[] = []
  const stageOf = new Map<Step, Stage>()
  for (const step of steps) {
    const { service, level } = step
    const isMutation = step.kind === 'root' && step.rootType.name === 'Mutation'
    const type = isMutation ? OperationTypeNode.MUTATION : OperationTypeNode.QUERY
    let stage = stages.find(other => other.service === service && other.level === level && other.type === type)
    if (!stage) stages.push(stage = { service, level, type, steps: [], done: undefined! })
    stage.steps.push(step)
    stageOf.set(step, stage)
  }

  for (const stage of stages) {
    const before = new Set<Promise<void>>()
    for (const step of stage.steps) {
      for (const earlier of step.after) {
        if (stageOf.has(earlier)) before.add(stageOf.get(earlier)!.done)
      }
    }
    stage.done = before.size ? Promise.all(before).then(() => runStage(round, stage)) : runStage(round, stage)
  }
  return stageOf
}

async function runStage(round: Round, { type, steps }: Stage): Promise<void> {
  const objectsOf = ({ place }: Step): Fetched[] => round.targets.get(place) ?? []
  const merges = steps.flatMap(step =>
    step.kind === 'merge' ? formParties(step, objectsOf(step), round.hasFailures) : [])
  const settling = settleKeys(merges)
  if (settling) await settling

  const tasks = [
    ...steps.flatMap(step => step.kind === 'root' ? rootTasks(round, step) : []),
    ...mergeTasks(merges, round),
    ...joinTasks(steps.flatMap(step => step.kind === 'join' ? joinParties(round, step) : []), round),
  ]
  const lookups = tasks.flatMap(task => task.lookups)
  if (lookups.length) await lookUp(round, type, lookups)
  for (const task of tasks) task.finish()
}

/** Gives each lookup its answer. */
async function lookUp(round: Round, type: OperationTypeNode, lookups: Lookup[]): Promise<void> {
  try {
    const call = prepareCall(type, lookups, round)
    const result = await call.send() as Result
    round.hasFailures ||= !!result.errors
    call.accept(result)

    const bystanders = call.bystandersOf(result)
    if (!bystanders.length) return
    // A reply may name only the first failure. Halves find many in few turns.
    const halves = [bystanders.splice(0, bystanders.length >> 1), bystanders].filter(half => half.length)
    await Promise.all(halves.map(half => lookUp(round, type, half)))
  }
  catch (error) {
    // Nobody will read the result, so one error may stand for those of all its rows.
    if (error instanceof GraphQLError && error.extensions.code === 'REMOTE_CANCELLED') throw error
    round.hasFailures = true
    for (const lookup of lookups) lookup.answer = SourceError.of(error)
  }
}

function startsOf({ starts }: Round, step: Step): Start[] | undefined {
  for (const [plan, ofPlan] of starts) {
    if (plan.first === step) return ofPlan
  }
}

export function rootLookup(step: RootStep, args: Start['args'], responseKey: string): Lookup {
  const field = fieldIn(step.service.schema, step.rootType.name, step.slots[0]!.node.name.value)!
  return { step, field, args, selection: step.selection, responseKey }
}

function rootTasks(round: Round, step: RootStep): Task[] {
  return startsOf(round, step)!.map((start) => {
    const lookup = rootLookup(step, start.args, start.responseKey)
    return { lookups: [lookup], finish: () => start.value = receive(round, lookup.answer, step.slots[0]!.below) }
  })
}

function joinParties(round: Round, step: JoinStep): JoinParty[] {
  const { context, info: { operation, variableValues } } = round
  const { definition, slots: [slot] } = step
  const { node } = slot!
  const serialize = (args: Start['args']): Start['args'] =>
    definition.args.length ? mapArguments(args, [...definition.args], { node, operation, context }, serializeInput) : {}

  const starts = startsOf(round, step)
  if (!starts) {
    const objects = round.targets.get(step.place) ?? []
    try {
      const args = serialize(getArgumentValues(definition, node, variableValues))
      return [{ step, args, objects, keys: objects.map(object => keyAt(step, object)) }]
    }
    catch {
      // The executor fails the field for the same reason.
      return []
    }
  }

  // Middleware may give each parent other arguments.
  const parties = new Map<string, JoinParty>()
  for (const start of starts) {
    const id = definition.args.length ? fingerprint(start.args) : ''
    if (!parties.has(id)) parties.set(id, { step, args: serialize(start.args), objects: [], keys: [] })
    parties.get(id)!.objects.push(start)
    parties.get(id)!.keys.push(start.key)
  }
  return [...parties.values()]
}
