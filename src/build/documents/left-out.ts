import { normalize } from 'pathe'
import { glob } from 'tinyglobby'
import type { Catalog } from '../../runtime/server/core/mistakes'
import { isFragmentHandle } from '../../runtime/shared/fragment-handle'
import type { Compilation } from '../compiler'
import { isInside, readText } from '../files'
import type { Project } from '../project'
import { namesIn } from './names'
import type { DocumentFile } from './scan'
import { matchFiles } from './scan'

/** The operations that stand in components and scripts, whether or not they are valid. */
export function operationsInCode(files: DocumentFile[]): Catalog['leftOut'] {
  return files.flatMap(({ code, label }) => {
    const ofCalls = code?.calls.flatMap(({ handle }) => handle && !isFragmentHandle(handle) ? handle : []) ?? []
    const ofTags = code?.tags.flatMap(({ text }) => namesIn(text).operations) ?? []
    return [...ofCalls, ...ofTags].map(name => ({ name, file: label, isMatched: true }))
  })
}

/** The operations that are written somewhere in the app, and yet are not in its registry. */
export async function findLeftOut(project: Project, compilation: Compilation): Promise<Catalog['leftOut']> {
  const matched = new Set<string>()
  const paths = new Set<string>()
  for (const { root } of project.layers) {
    for (const path of await matchFiles(root, project)) matched.add(path)
    const options = { cwd: root, absolute: true, ignore: ['**/node_modules/**', 'dist/**'] }
    for (const path of await glob('**/*.{gql,graphql}', options)) paths.add(normalize(path))
  }

  const written = [...compilation.operationsInCode]
  for (const path of [...paths].sort()) {
    if (path === project.savedSchemaFile || isInside(path, project.buildDir)) continue
    const text = await readText(path).catch(() => '')
    for (const name of namesIn(text).operations) {
      written.push({ name, file: project.label(path), isMatched: matched.has(path) })
    }
  }
  const registered = new Set(compilation.operations.map(({ name }) => name))
  return written.filter(({ name }) => !registered.has(name))
}
