/** The arguments after an operation's name. `Given` is required exactly when the operation requires a variable. */
export type VariablesThen<Variables, Rest extends unknown[], Given = Variables> = Record<never, never> extends Variables
  ? [variables?: Given, ...rest: Rest]
  : [variables: Given, ...rest: Rest]
