import { normalize } from 'pathe'
import { glob } from 'tinyglobby'
import type { Catalog } from '../../runtime/server/core/mistakes'
import { isInside, readText } from '../files'
import type { Project } from '../project'
import { matchFiles } from './scan'

// Not a parser, since the file may be broken. Strings and comments come first, so that they are passed over.
const DEFINITION = /"""[\s\S]*?"""|"[^"\n]*"|#.*|\b(?:query|mutation|subscription)\s+(\w+)\s*[({@]/g

/** The operations that stand in some GraphQL file of the app, and yet are not among `names`. */
export async function findLeftOut(project: Project, names: string[]): Promise<Catalog['leftOut']> {
  const matched = new Set<string>()
  const paths = new Set<string>()
  for (const { root } of project.layers) {
    for (const path of await matchFiles(root, project)) matched.add(path)
    const options = { cwd: root, absolute: true, ignore: ['**/node_modules/**', 'dist/**'] }
    for (const path of await glob('**/*.{gql,graphql}', options)) paths.add(normalize(path))
  }

  const leftOut: Catalog['leftOut'] = []
  for (const path of [...paths].sort()) {
    if (path === project.savedSchemaFile || isInside(path, project.buildDir)) continue
    const text = await readText(path).catch(() => '')
    for (const [, name] of text.matchAll(DEFINITION)) {
      if (name && !names.includes(name)) leftOut.push({ name, file: project.label(path), isMatched: matched.has(path) })
    }
  }
  return leftOut
}
