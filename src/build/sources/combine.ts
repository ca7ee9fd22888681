import type { GraphQLSchema } from 'graphql'
import { needsStitching } from '../../runtime/server/engine/schemas'
import { stitch } from '../../runtime/server/engine/stitch'
import { SetupError } from '../problems'
import { findClashes } from './clashes'
import type { LoadedSource } from './load'

/** The schema that the server will show, made as the server makes it, with nothing behind it. */
export function combineSources(loaded: LoadedSource[]): GraphQLSchema {
  const clashes = findClashes(loaded)
  if (clashes.length) throw new SetupError(clashes)

  if (!needsStitching(loaded.map(({ source }) => source))) return loaded[0]!.schema
  return stitch(loaded.map(({ source, schema }) => ({ schema, prefix: source.type === 'remote' ? source.prefix : undefined })))
}
