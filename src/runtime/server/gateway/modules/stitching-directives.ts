// Only an app whose sources have `@merge` imports this file, and with it @graphql-tools/stitching-directives.
import type { Transform } from '@graphql-tools/delegate'
import { stitchingDirectives } from '@graphql-tools/stitching-directives'
import { FilterRootFields } from '@graphql-tools/wrap'
import type { SourceStitching } from '../definition'
import { hasStitchingDirectives } from '../definition'
import type { Source } from '../source'
import { CompositionError } from './load'

/** A source's `stitch` config, with what its `@key`, `@merge`, `@computed` and `@canonical` say. */
export function withDirectives(source: Source, given: SourceStitching): SourceStitching {
  const schema = source.types()
  if (!hasStitchingDirectives(schema)) return given
  const { stitchingDirectivesTransformer, stitchingDirectivesValidator } = stitchingDirectives()
  try {
    stitchingDirectivesValidator(schema)
    const { merge } = stitchingDirectivesTransformer({ schema, merge: given.merge })
    return { ...given, merge, transforms: [...given.transforms ?? [], ...hidingSDL(source)] }
  }
  catch (error) {
    const { message } = error as Error
    throw new CompositionError([`The stitching directives of source "${source.name}" are wrong: ${message}`])
  }
}

/** `_sdl` is how such a source tells the build of its directives. It would show the schema to anyone. */
function hidingSDL({ types, renames }: Source): Transform[] {
  const isSDL = (name: string): boolean => (renames?.fields[`Query.${name}`] ?? name) === '_sdl'
  const hasSDL = Object.keys(types().getQueryType()?.getFields() ?? {}).some(isSDL)
  return hasSDL ? [new FilterRootFields((root, name) => root !== 'Query' || !isSDL(name))] : []
}
