// The build puts a string in the place of each call, so these run only where it could not read one.
import type { Checked, DocumentHandle, ScalarsOf, SelectionHandle } from './shared/handle-types'
import type {
  Documents, MutationFields, MutationSelections, QueryFields, QuerySelections,
} from '#graphql-stitch/handles'

/** Declares an operation or a fragment, and gives its handle. An operation's handle goes wherever its name does. */
export function graphql<Text extends string>(document: Text): DocumentHandle<Documents, Text>
export function graphql(): never {
  throw notCompiled('graphql')
}

/** Declares a query of one root field, whose arguments are its variables, and gives its handle. */
export function selectQuery<Field extends keyof QueryFields, const Given>(
  field: Field,
  selection: Checked<QuerySelections, Field, Given, QueryFields[Field]>,
): SelectionHandle<QuerySelections, Field, Given>
/** The same for a root field that is a scalar. */
export function selectQuery<Field extends ScalarsOf<QueryFields>>(
  field: Field,
): SelectionHandle<QuerySelections, Field, true>
export function selectQuery(): never {
  throw notCompiled('selectQuery')
}

/** Declares a mutation of one root field, whose arguments are its variables, and gives its handle. */
export function selectMutation<Field extends keyof MutationFields, const Given>(
  field: Field,
  selection: Checked<MutationSelections, Field, Given, MutationFields[Field]>,
): SelectionHandle<MutationSelections, Field, Given>
/** The same for a root field that is a scalar. */
export function selectMutation<Field extends ScalarsOf<MutationFields>>(
  field: Field,
): SelectionHandle<MutationSelections, Field, true>
export function selectMutation(): never {
  throw notCompiled('selectMutation')
}

function notCompiled(name: string): Error {
  return new Error(`The build has not compiled this call of \`${name}()\`. Mend the problem that the terminal shows. `
    + 'If it shows none, call the function by its own name in a script of the app, and not in a template.')
}
