import { printSchemaWithDirectives } from '@graphql-tools/utils'
import { buildSchema, GraphQLSchema, isScalarType } from 'graphql'
import type { Scalars } from './codegen/scalars'
import { checkScalars } from './codegen/scalars'
import type { InputsModule } from './codegen/types'
import { generateInputs, generateResolverTypes, NO_INPUTS } from './codegen/types'
import type { Composed } from './modules/compose'
import { NOT_COMPOSED } from './modules/compose'
import type { Project } from './project'
import { combineSources } from './sources/combine'
import type { LoadedSource } from './sources/load'

/** Everything that follows from the sources and the modules, and outlives an edit to a document. */
export interface Combined {
  loaded: LoadedSource[]
  app: Composed
  schema: GraphQLSchema
  sdl: string
  inputs: InputsModule
  resolverTypes: string
  problems: string[]
}

export const NOTHING: Combined = {
  loaded: [],
  app: NOT_COMPOSED,
  schema: new GraphQLSchema({ assumeValid: true }),
  sdl: '',
  inputs: NO_INPUTS,
  resolverTypes: 'export interface Resolvers {}',
  problems: [],
}

export async function combine(loaded: LoadedSource[], app: Composed, scalars: Scalars, project: Project, warn: (message: string) => void): Promise<Combined> {
  if (!loaded.length && !app.composed) return NOTHING
  const build = (sdl: string): GraphQLSchema => buildSchema(sdl, { assumeValid: true, noLocation: true })
  const schema = app.composed ? build(app.composed.sdl) : await combineSources(loaded)
  for (const name of scalars.keys()) {
    if (!isScalarType(schema.getType(name))) warn(`\`graphql.codegen.scalars\` maps "${name}", but the schema has no scalar of that name.`)
  }

  // A module can have resolvers for any type. Without modules, only local sources have any.
  const locals = loaded.filter(({ source }) => source.type === 'local')
  let resolvable = app.selected.length ? schema : locals.length ? await combineSources(locals) : undefined
  if (app.composed?.standalone.length) {
    const { stitch } = await import('../runtime/server/gateway/schema/stitch')
    const schemas = [...app.composed.standalone.map(build), schema]
    resolvable = stitch(schemas.map(each => ({ schema: each })))
  }

  return {
    loaded,
    app,
    schema,
    sdl: app.composed?.sdl ?? (loaded.length === 1 ? loaded[0]!.sdl : printSchemaWithDirectives(schema)),
    inputs: await generateInputs(schema, scalars),
    resolverTypes: resolvable ? await generateResolverTypes(resolvable, scalars, project, app) : NOTHING.resolverTypes,
    problems: checkScalars(scalars, schema),
  }
}
