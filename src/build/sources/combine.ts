import type { GraphQLSchema } from 'graphql'
import { SetupError } from '../problems'
import { findClashes } from './clashes'
import type { LoadedSource } from './load'

/** The schema that the server will show, made as the server makes it, with nothing behind it. */
export async function combineSources(loaded: Pick<LoadedSource, 'source' | 'schema'>[]): Promise<GraphQLSchema> {
  const clashes = findClashes(loaded)
  if (clashes.length) throw new SetupError(clashes)
  if (loaded.length === 1) return loaded[0]!.schema
  const { stitch } = await import('../../runtime/server/gateway/schema/stitch')
  return stitch(loaded.map(({ schema }) => ({ schema })))
}
