import { readFile } from 'node:fs/promises'
import { basename, dirname, extname, resolve } from 'pathe'
import { resolveAlias } from 'pathe/utils'
import { glob } from 'tinyglobby'
import { isInside } from '../files'
import type { Project } from '../project'

const SCRIPT = /\.[cm]?[jt]sx?$/
const QUOTED_PATH = /["'`]([^"'`\s]+)["'`]/g

/** The first script of the server or of a schema that names the file, or a pattern that may match it. */
export async function findReader(file: string, schemaInputs: string[], project: Project): Promise<string | undefined> {
  const serverFiles = await Promise.all(project.layers.map(({ server }) =>
    glob('**', { cwd: server, absolute: true, ignore: ['**/node_modules/**'] })))
  const isUsers = (input: string): boolean => !input.includes('/node_modules/') && !isInside(input, project.runtimeDir)
  const ownInputs = schemaInputs.filter(isUsers)

  for (const script of new Set([...ownInputs, ...serverFiles.flat()].filter(path => SCRIPT.test(path)))) {
    const code = await readFile(script, 'utf8').catch(() => '')
    const paths = Array.from(code.matchAll(QUOTED_PATH), match => match[1]!)
    if (paths.some(path => mayLeadTo(file, path, script, project))) return script
  }
}

function mayLeadTo(file: string, written: string, script: string, { alias, rootDir }: Project): boolean {
  // As in `raw:./a.graphql`, `./a.graphql?raw` and `${__dirname}/a.graphql`.
  const bare = written.replace(/^raw:|\?\w+$/g, '').replace(/^\$\{.*\}\//, './')
  const path = resolveAlias(bare, alias)
  const isPattern = path.includes('*')
  const hasFittingName = isPattern ? path.includes(extname(file).slice(1)) : basename(path) === basename(file)
  if (!hasFittingName) return false

  const fixedPart = path.split('*')[0]!
  const targets = [dirname(script), rootDir].map(base => resolve(base, fixedPart))
  if (isPattern) return targets.some(folder => isInside(file, folder))
  // The last piece of a `join(…)`, whose other pieces are not known here.
  const isPiece = !path.startsWith('.') && file.endsWith(`/${path.replace(/^\//, '')}`)
  return isPiece || targets.includes(file)
}
