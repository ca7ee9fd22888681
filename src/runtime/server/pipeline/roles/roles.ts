import type { GraphQLError, GraphQLSchema } from 'graphql'
import { BREAK, getNamedType, getOperationAST, TypeInfo, visit, visitWithTypeInfo } from 'graphql'
import type { Context } from '../../core/caller'
import { refusal } from '../../core/errors'
import { executionOf } from '../../core/execution'
import { memoizeByIdentity } from '../../core/memoize'
import type { Operation } from '../../core/operations'
import type { ServerOptions } from '../../core/options'
import type { MaybePromise } from '../../core/result'
import type { SourceRules } from '../../core/source-rules'
import type { Run, Step } from '../../core/steps'
import { roleOf } from '../../core/steps'
import { coerceVariables } from '../../core/variables'
import { validateAgainst } from '../limits/validation'
import type { FilteredSchema } from './filter'
import type { RoleRule } from './rules'
import { checkRoles } from './rules'
import type { Fitted } from './selections'
import { withoutHiddenArguments } from './selections'
import { visibilityOf } from './visibility'

interface RoleSchema extends FilteredSchema {
  /** The origins of the sources' fields that `roles` hides. */
  hiddenFields: Set<string>
  judge: (operation: Operation) => Verdict
  fit: (selection: Operation) => Fitted
}

interface Verdict {
  errors: readonly GraphQLError[]
  /** Whether only the role's own schema gives its answer. */
  needsOwnSchema: boolean
}

export interface Roles {
  /** Throws for a role that gets nothing. */
  schemaFor: (context: Context) => Promise<GraphQLSchema>
  step: Step
}

export interface RoleParts {
  roles: Record<string, RoleRule> | undefined
  sourceRules: SourceRules[]
  schema: () => MaybePromise<GraphQLSchema>
  options: ServerOptions
}

type Filter = typeof import('./filter')

/** A role's schema decides what is valid, and the plan that all roles share then runs it. */
export function createRoles({ roles, sourceRules, schema: wholeSchema, options }: RoleParts): Roles {
  const known = new Set([...Object.keys(roles ?? {}), ...sourceRules.flatMap(({ names }) => names)])
  const builtFrom = memoizeByIdentity((_: GraphQLSchema) => new Map<string, RoleSchema | undefined>())
  let filter: Filter | undefined

  function build(whole: GraphQLSchema, role: string, { filterSchema }: Filter): RoleSchema | undefined {
    const [problem] = roles ? checkRoles(roles, whole) : []
    if (problem) throw new Error(problem)
    const rule = !roles || (Object.hasOwn(roles, role) && roles[role])
    if (!rule) return

    const visibility = visibilityOf(whole, role, rule === true ? {} : rule, sourceRules)
    const filtered = filterSchema(whole, visibility)
    return filtered && {
      ...filtered,
      hiddenFields: visibility.hiddenFields,
      judge: memoizeByIdentity((operation: Operation) => ({
        errors: validateAgainst(filtered.schema, operation, options),
        needsOwnSchema: needsOwnSchema(operation, filtered),
      })),
      fit: memoizeByIdentity((selection: Operation) => withoutHiddenArguments(selection, filtered.schema)),
    }
  }

  /** `standIn` is the gateway's schema as a plugin may have replaced it. */
  async function roleSchemaFor(context: Context, standIn?: GraphQLSchema): Promise<RoleSchema> {
    const whole = standIn ?? await wholeSchema()
    const role = known.has(roleOf(context)) ? roleOf(context) : ''
    filter ??= await import('./filter')
    const built = builtFrom(whole)
    if (!built.has(role)) built.set(role, build(whole, role, filter))
    const roleSchema = built.get(role)
    if (!roleSchema) throw refusal('FORBIDDEN', 'Your role has no access to this API.', { status: 403 })
    return roleSchema
  }

  const step: Step = async (asked, next) => {
    const { schema, hiddenFields, judge, fit } = await roleSchemaFor(asked.context, asked.schema)
    const run = fitted(asked, fit)
    const { operation, context, variables } = run
    const { errors, needsOwnSchema } = judge(operation)
    if (errors.length) return { errors }
    if (sourceRules.length) executionOf(context)!.hiddenFields = hiddenFields

    // A variable can hold an input field that the document does not name.
    const { variableDefinitions } = getOperationAST(operation.document, operation.name)!
    const refused = coerceVariables(schema, variableDefinitions, variables).errors
    if (refused) return { errors: refused }
    return next(needsOwnSchema ? { ...run, schema } : run)
  }

  return { step, schemaFor: async context => (await roleSchemaFor(context)).schema }
}

/** A caller who gives a hidden argument keeps the whole operation, and is refused as for any other. */
function fitted(run: Run, fit: RoleSchema['fit']): Run {
  if (!run.operation.own?.isSelection || run.operation.isRewritten) return run
  const { operation, hidden } = fit(run.operation)
  return hidden.some(name => run.variables[name] !== undefined) ? run : { ...run, operation }
}

function needsOwnSchema({ document }: Operation, { schema, narrowed }: FilteredSchema): boolean {
  const typeInfo = new TypeInfo(schema)
  let isNeeded = false
  visit(document, visitWithTypeInfo(typeInfo, {
    Field({ name }) {
      const introspects = name.value === '__schema' || name.value === '__type'
      isNeeded = introspects || narrowed.has(getNamedType(typeInfo.getType())?.name ?? '')
      return isNeeded ? BREAK : undefined
    },
  }))
  return isNeeded
}
