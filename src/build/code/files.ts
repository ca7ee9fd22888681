import { normalize, relative } from 'pathe'
import { convertPathToPattern, glob } from 'tinyglobby'
import { isInside } from '../files'
import type { Layer, Project } from '../project'
import { CODE_EXTENSIONS } from './parser'

// What Nuxt itself passes over. An operation of a test must not become one that the server admits.
const NOT_OF_THE_APP = ['**/node_modules/**', '**/*.{spec,test,stories,story,d}.*', '**/__{tests,mocks}__/**']
// Not every hidden folder, since routes stand in `.well-known`.
const HIDDEN = ['.*/**', '**/.{nuxt,output,git,data}/**', '**/.*.*']
// These matter where the app's folder is the root.
const BESIDE_THE_APP = ['{dist,public,test,tests,coverage,cypress}/**']

const ANY_CODE = `*.{${CODE_EXTENSIONS}}`

/** The patterns of a layer's own components and scripts, relative to its root. */
function codePatterns({ root, app, server, shared }: Layer): string[] {
  const folders = [...new Set([app, server, shared])]
  return folders
    .filter(folder => !folders.some(other => isInside(folder, other)))
    .map(folder => folder === root ? '' : `${convertPathToPattern(relative(root, folder))}/`)
    .map(prefix => `${prefix}**/${ANY_CODE}`)
}

/** Editors ignore no folder. So where the app's folder is the root, they get those in which it has a call. */
export function editorPatterns(layer: Layer, filesWithCalls: string[]): string[] {
  if (layer.app !== layer.root) return codePatterns(layer)
  const patterns = filesWithCalls.map((file) => {
    const [folder, ...rest] = relative(layer.root, file).split('/')
    return rest.length ? `${convertPathToPattern(folder!)}/**/${ANY_CODE}` : ANY_CODE
  })
  return [...new Set(patterns)].filter(pattern => !pattern.startsWith('node_modules/')).sort()
}

export async function listCode(layer: Layer, { buildDir }: Project): Promise<string[]> {
  const options = { cwd: layer.root, absolute: true, expandDirectories: false, dot: true }
  const ignore = [...NOT_OF_THE_APP, ...HIDDEN, ...BESIDE_THE_APP]
  const paths = await glob(codePatterns(layer), { ...options, ignore })
  return paths.map(normalize).filter(path => !isInside(path, buildDir)).sort()
}
