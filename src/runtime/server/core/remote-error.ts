import type { GraphQLFormattedError } from 'graphql'
import { GraphQLError } from 'graphql'

/** An error that is fit for the caller as it is. */
export class PublicError extends GraphQLError {}

/** A remote's own error, with whatever keys it has. */
export class RemoteError extends PublicError {
  constructor(readonly entry: GraphQLFormattedError) {
    super(entry.message, { path: entry.path, extensions: entry.extensions })
  }

  override toJSON(): GraphQLFormattedError {
    return this.entry
  }
}
