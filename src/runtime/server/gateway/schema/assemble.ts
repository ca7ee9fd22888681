import type { GraphQLSchema } from 'graphql'
import { subschemaOf } from '../delegation/subschema'
import type { Source } from '../source'
import { embed } from './embed'
import { stitch } from './stitch'

/** A schema that was stitched itself resolves its merged types through its own `info.schema`, so it must keep that. */
export function canEmbed(source: Source): boolean {
  return source.type === 'local' && !source.schema().extensions.stitchingInfo
}

/** The gateway's schema, for an app with no modules and no `stitch` config. */
export function assemble(sources: Source[]): GraphQLSchema {
  const embedded = sources.filter(canEmbed).map(source => source.schema())
  const subschemas = sources.filter(source => !canEmbed(source)).map(subschemaOf)
  const schema = stitch(subschemas, { embedded })
  embed(schema, { embedded, delegated: subschemas.map(subschema => subschema.schema) })
  return schema
}
