import type { Project } from '../project'
import { conventionalFiles, isFile } from '../project'

/** Setting `schemas` turns the convention off, which surprises those who only add a remote there. */
export function unlistedSchema(project: Project, schemaInputs: string[]): string | undefined {
  const file = conventionalFiles(project, ['schema']).find(isFile)
  const isListed = project.sources.some(source => source.type === 'local' && source.path === file)
  if (!file || isListed || schemaInputs.includes(file)) return

  const path = project.label(file)
  return `${path}  This schema is not served, since \`graphql.schemas\` is set and does not list it. `
    + `Add \`local: { type: 'local', path: '${path}' }\` there, or rename the file if it is no source.`
}
