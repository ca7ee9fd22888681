import type { GraphQLSchema } from 'graphql'
import { stitch } from '../../runtime/server/engine/stitch'
import { SetupError } from '../problems'
import { findClashes } from './clashes'
import type { LoadedSource } from './load'

/** The schema that the server will show, made as the server makes it, with nothing behind it. */
export function combineSources(loaded: Pick<LoadedSource, 'source' | 'schema'>[]): GraphQLSchema {
  const clashes = findClashes(loaded)
  if (clashes.length) throw new SetupError(clashes)
  return loaded.length > 1 ? stitch(loaded.map(({ schema }) => ({ schema }))) : loaded[0]!.schema
}
