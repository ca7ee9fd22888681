import type { GraphQLError, GraphQLSchema } from 'graphql'
import { BREAK, getNamedType, getOperationAST, TypeInfo, visit, visitWithTypeInfo } from 'graphql'
import type { Context } from '../core/caller'
import { refusal } from '../core/errors'
import { executionOf } from '../core/execution'
import type { Operation } from '../core/operations'
import type { SourceRules } from '../core/source-rules'
import type { Step } from '../core/steps'
import { roleOf } from '../core/steps'
import { coerceVariables } from '../core/variables'
import type { Engine } from '../engine/engine'
import { validateAgainst } from '../guards/validation'
import type { View } from './filter'
import { checkRoles } from './rules'
import { visibilityOf } from './visibility'

interface RoleView extends View {
  /** The origins of the sources' fields that `roles` hides. */
  hiddenFields: Set<string>
}

export interface Views {
  /** Throws for a role that gets nothing. `base` is the gateway as a plugin may have replaced it. */
  of: (context: Context, base?: GraphQLSchema) => Promise<RoleView>
  step: Step
}

interface Verdict {
  errors: readonly GraphQLError[]
  /** Whether only the view's own schema gives this role's answer. */
  needsView: boolean
}

/** Nothing for an app with no roles. A view decides what is valid, and the plan that all roles share then runs it. */
export function createViews(engine: Engine, declared: SourceRules[]): Views | undefined {
  const { roles } = engine.config
  if (!roles && !declared.length) return
  const known = new Set([...Object.keys(roles ?? {}), ...declared.flatMap(({ names }) => names)])
  const built = new WeakMap<GraphQLSchema, Map<string, Promise<RoleView | undefined>>>()
  const verdicts = new WeakMap<View, WeakMap<Operation, Verdict>>()

  async function build(schema: GraphQLSchema, role: string): Promise<RoleView | undefined> {
    const [problem] = roles ? checkRoles(roles, schema) : []
    if (problem) throw new Error(problem)
    const rule = !roles || (Object.hasOwn(roles, role) && roles[role])
    if (!rule) return
    const { filterSchema } = await import('./filter')
    const visibility = visibilityOf(schema, role, rule === true ? {} : rule, declared)
    const view = filterSchema(schema, visibility)
    return view && { ...view, hiddenFields: visibility.hiddenFields }
  }

  const of: Views['of'] = async (context, base) => {
    const schema = base ?? await engine.gateway()
    const role = known.has(roleOf(context)) ? roleOf(context) : ''
    const views = built.get(schema) ?? built.set(schema, new Map()).get(schema)!
    if (!views.has(role)) views.set(role, build(schema, role))
    const view = await views.get(role)
    if (!view) throw refusal('FORBIDDEN', 'Your role has no access to this API.', { status: 403 })
    return view
  }

  function judge(operation: Operation, { schema, narrowed }: View): Verdict {
    const errors = validateAgainst(schema, operation, engine.options)
    const typeInfo = new TypeInfo(schema)
    let needsView = false
    visit(operation.document, visitWithTypeInfo(typeInfo, {
      Field({ name }) {
        needsView = name.value === '__schema' || name.value === '__type' || narrowed.has(getNamedType(typeInfo.getType())?.name ?? '')
        return needsView ? BREAK : undefined
      },
    }))
    return { errors, needsView }
  }

  const step: Step = async (run, next) => {
    const { operation } = run
    const view = await of(run.context, run.schema)
    const judged = verdicts.get(view) ?? verdicts.set(view, new WeakMap()).get(view)!
    const { errors, needsView } = judged.get(operation) ?? judged.set(operation, judge(operation, view)).get(operation)!
    if (errors.length) return { errors }
    if (declared.length) executionOf(run.context)!.hiddenFields = view.hiddenFields

    // A variable can hold an input field that the document does not name.
    const refused = coerceVariables(view.schema, getOperationAST(operation.document, operation.name)!.variableDefinitions, run.variables).errors
    return refused ? { errors: refused } : next(needsView ? { ...run, schema: view.schema } : run)
  }

  return { of, step }
}
