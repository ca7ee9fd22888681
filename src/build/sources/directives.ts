import type { GraphQLSchema } from 'graphql'
import { isObjectType } from 'graphql'
import { hasStitchingDirectives, ROOTS } from '../../runtime/server/gateway/definition'
import { isInstalled } from '../packages'
import type { Project } from '../project'

export const DIRECTIVES_PACKAGE = '@graphql-tools/stitching-directives'

/** Whether a source with stitching directives shares a type with another, and the package that reads them is there. */
export function mergesByDirectives(
  sources: { schema: GraphQLSchema }[],
  project: Pick<Project, 'runtimeDir'>,
): boolean {
  const sharesType = (own: GraphQLSchema): boolean => Object.values(own.getTypeMap())
    .filter(type => isObjectType(type) && !type.name.startsWith('__') && !ROOTS.includes(type.name))
    .some(({ name }) => sources.some(({ schema }) => schema !== own && schema.getType(name)))
  return sources.some(({ schema }) => hasStitchingDirectives(schema) && sharesType(schema))
    && isInstalled(DIRECTIVES_PACKAGE, project)
}
