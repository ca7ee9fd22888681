// Makes a field's plan when its resolver first runs, and keeps it for as long as the document lives.
import type { FieldNode, GraphQLResolveInfo, OperationDefinitionNode } from 'graphql'
import { getNamedType, isCompositeType } from 'graphql'
import { memoizeByIdentity } from '../../core/memoize'
import { subselections } from '../../core/selection'
import { mergeNodes } from './keys'
import type { FetchPlan, Graph, Join, Slot } from './plan'
import { Unplannable } from './plan'
import type { Planner } from './planner'
import { emptyPlace, planPosition } from './planner'
import { printSteps } from './print'
import { createRoutes } from './routes'
import type { Service } from './service'
import { fieldIn, mergeOf } from './service'
import { emptyStep, orderSteps } from './steps'

/** What a plan depends on. */
export type FieldInfo = Pick<
  GraphQLResolveInfo,
  'schema' | 'operation' | 'fragments' | 'variableValues' | 'fieldNodes' | 'fieldName' | 'parentType'
>

/** A `@resolve` field, or a root field with the services that may answer it. */
export type Start = { join: Join } | { owners: Service[], obstacle?: string }

export type Plans = (start: Start, info: FieldInfo) => FetchPlan | Unplannable

interface Variant {
  start: Start
  info: Pick<FieldInfo, 'schema' | 'fieldNodes' | 'fragments'>
  conditions: [name: string, value: unknown][]
  plan: FetchPlan | Unplannable
}

/** For one field, over its parent types and the values of `@skip` and `@include`. */
const MAX_VARIANTS = 64

/** For one execution, since fragments can make a short document select very many. A place holds about 2 kB. */
const MAX_PLACES = 3000
/** Once this many are planned, all plans are dropped, and those still in use are made again. */
const MAX_KEPT_PLACES = 20_000

function createVariants(): (operation: OperationDefinitionNode) => (node: FieldNode) => Variant[] {
  return memoizeByIdentity(() => memoizeByIdentity(() => []))
}

export function createPlans(graph: Graph): Plans {
  const routes = createRoutes(graph.schema, graph.services)
  const tallyOf = memoizeByIdentity((_: FieldInfo['variableValues']) => ({ places: 0 }))
  let variantsOf = createVariants()
  let keptPlaces = 0

  function countPlace({ variableValues }: FieldInfo): void {
    if (++tallyOf(variableValues).places > MAX_PLACES) throw new Unplannable('the operation selects too many types')
    if (++keptPlaces <= MAX_KEPT_PLACES) return
    variantsOf = createVariants()
    keptPlaces = 0
  }

  function tryToPlan(start: Start, info: FieldInfo, conditions: Planner['conditions']): FetchPlan | Unplannable {
    const fragments = new Map(Object.entries(info.fragments))
    const attempt = (service: Service): FetchPlan | Unplannable => {
      const { schema, variableValues: variables } = info
      const planner = { graph, routes, schema, fragments, variables, conditions, typeConditions: new Set<string>() }
      try {
        return planField({ ...planner, countPlace: () => countPlace(info) }, start, service, info)
      }
      catch (error) {
        if (error instanceof Unplannable) return error
        throw error
      }
    }
    if ('join' in start) return attempt(start.join.service)
    if (start.obstacle) return new Unplannable(start.obstacle)

    const attempts = start.owners.map(attempt)
    const plans = attempts.filter((plan): plan is FetchPlan => !(plan instanceof Unplannable))
    return plans.toSorted((a, b) => a.steps.length - b.steps.length)[0] ?? attempts[0]!
  }

  return (start, info) => {
    const { schema, operation, fieldNodes, fragments } = info
    const known = variantsOf(operation)(fieldNodes[0]!).find(variant => variant.start === start && fits(variant, info))
    if (known) return known.plan

    const conditions = new Map<string, unknown>()
    const plan = tryToPlan(start, info, conditions)
    const variant = { start, info: { schema, fieldNodes, fragments }, conditions: [...conditions], plan }
    const variants = variantsOf(operation)(fieldNodes[0]!)
    if (variants.push(variant) > MAX_VARIANTS) variants.shift()
    return plan
  }
}

/** Two documents may share an operation's node, and differ in their fragments. */
function fits({ info: planned, conditions }: Variant, info: FieldInfo): boolean {
  return planned.schema === info.schema
    && holdsTheSame(planned.fieldNodes, info.fieldNodes)
    && holdsTheSame(planned.fragments, info.fragments)
    && conditions.every(([name, value]) => info.variableValues[name] === value)
}

function holdsTheSame<Nodes extends object>(a: Nodes, b: Nodes): boolean {
  if (a === b) return true
  const keys = Object.keys(a) as (keyof Nodes)[]
  return keys.length === Object.keys(b).length && keys.every(key => a[key] === b[key])
}

function planField(planner: Planner, start: Start, service: Service, info: FieldInfo): FetchPlan {
  const { parentType, fieldName, fieldNodes, operation } = info
  const join = 'join' in start ? start.join : undefined
  const type = getNamedType((join?.rootField ?? fieldIn(service.schema, parentType.name, fieldName)!).type)
  const provided = join ? undefined : mergeOf(service, parentType.name)?.fields?.[fieldName]?.provides
  const request = {
    selected: subselections(fieldNodes),
    required: join?.matchBy ? [join.matchBy.set] : [],
    provided: provided ? [provided] : [],
    onlyType: join?.onlyType,
  }

  const below = isCompositeType(type) ? planPosition(planner, service, type, request) : undefined
  const slot: Slot = { key: 'value', node: mergeNodes([...fieldNodes]), below }
  const base = { ...emptyStep(service, emptyPlace(parentType.name)), slots: [slot] }
  const first: FetchPlan['first'] = join
    ? { ...base, kind: 'join', join, definition: parentType.getFields()[fieldName]!, keyMark: Symbol('key') }
    : { ...base, kind: 'root', rootType: parentType }

  const steps = orderSteps(first)
  printSteps(steps, operation, planner.typeConditions)
  return { first, steps }
}
