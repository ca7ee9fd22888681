type RequiresNone<Variables> = Record<never, never> extends Variables ? true : false

/** The arguments after an operation's name. `Given` is required exactly when the operation requires a variable. */
export type VariablesThen<Variables, Rest extends unknown[], Given = Variables> = RequiresNone<Variables> extends true
  ? [variables?: Given, ...rest: Rest]
  : [variables: Given, ...rest: Rest]

/** The same, where a required argument follows. */
export type VariablesArgument<Variables, Given = Variables>
  = Given | (RequiresNone<Variables> extends true ? undefined : never)

type ItemOf<List> = List extends readonly (infer Item)[] ? NonNullable<Item> : never

/** GraphQL takes one value where a list is declared. */
export type OneForList<Variables, Lists> = {
  [Name in keyof Variables]: Variables[Name] | (Name extends Lists ? ItemOf<Variables[Name]> : never)
}
