import type {
  FragmentDefinitionNode,
  GraphQLError,
  GraphQLFieldResolver,
  GraphQLSchema,
  GraphQLTypeResolver,
  OperationDefinitionNode,
  ResponsePath,
} from 'graphql'
import type { Variables } from '../../shared/wire'

export type Resolver = GraphQLFieldResolver<unknown, unknown>

/** One run of an operation, or of one event of a subscription. Plans are shared, and hold nothing of this. */
export interface State {
  schema: GraphQLSchema
  operation: OperationDefinitionNode
  fragments: Record<string, FragmentDefinitionNode>
  rootValue: unknown
  context: unknown
  /** Coerced. */
  variables: Variables
  fieldResolver: Resolver
  typeResolver: GraphQLTypeResolver<unknown, unknown>
  signal: AbortSignal | undefined
  beforeMutationField: (() => void) | undefined
  /** Added to each `info`. */
  infoExtras: object | undefined
  /** Whether errors get the `coordinate` of their field. */
  hasCoordinates: boolean
  errors: GraphQLError[]
  /** The positions that an error has made null. `undefined` stands for the whole of `data`. */
  nulled: Set<ResponsePath | undefined> | undefined
  /** Whether an error has been on its way upwards while something waited. See `Pending`. */
  hasFailed: boolean
}

/** Reports an error, unless its position is inside one that is null already. */
export function recordError(state: State, error: GraphQLError, path: ResponsePath | undefined): void {
  const nulled = state.nulled ??= new Set()
  if (nulled.has(undefined)) return
  for (let position = path; position; position = position.prev) {
    if (nulled.has(position)) return
  }
  nulled.add(path)
  state.errors.push(error)
}
