// The validator's advice is in GraphQL's syntax, which the author of a selection does not write.
import type { GraphQLSchema } from 'graphql'

const ADVICE: [RegExp, string][] = [
  [/Did you mean "\w+ \{ \.\.\. \}"\?/, 'Give it an object of those, as in `{ id: true }`.'],
  [/to use an inline fragment on/, 'to select it under `$$on`, for'],
  [/Use different aliases .*/, 'To fetch both, give one an alias, in `graphql()`.'],
]

export function inSelectionTerms(message: string, schema: GraphQLSchema): string {
  const reworded = ADVICE.reduce((text, [pattern, advice]) => text.replace(pattern, advice), message)
  const [refusal, field, parent] = /^Cannot query field "(\w+)" on type "(\w+)"\./.exec(message) ?? []
  const [query, mutation] = [schema.getQueryType(), schema.getMutationType()]
  if (!field) return reworded
  if (parent === query?.name && mutation?.getFields()[field]) return `${refusal} Use \`selectMutation\`.`
  if (parent === mutation?.name && query?.getFields()[field]) return `${refusal} Use \`selectQuery\`.`
  return reworded
}
