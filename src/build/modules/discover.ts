import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { basename, join, relative } from 'pathe'
import { globSync } from 'tinyglobby'
import { decodeText } from '../files'
import { SetupError } from '../problems'
import type { Project } from '../project'
import { isFile, moduleFolders } from '../project'

export interface FoundModule {
  name: string
  /** Its folder, or its one file. */
  path: string
  index?: string
  sdl: { label: string, text: string }[]
  resolvers: { path: string, type: string, field?: string }[]
}

const SCRIPT = /(?<!\.(?:d|test|spec))\.m?[jt]s$/

/** The modules of the app, its layers and other Nuxt modules. Of two with one name, the one from the earlier place wins. */
export function discoverModules(project: Project): FoundModule[] {
  const inLayers = moduleFolders(project).filter(existsSync).flatMap((folder) => {
    const found = readdirSync(folder).sort().filter(entry => !/^[._]/.test(entry)).map(entry => join(folder, entry))
      .filter(path => !isFile(path) || SCRIPT.test(path) || path.endsWith('.graphql'))
      .map(path => ({ path, name: isFile(path) ? basename(path).replace(/\.\w+$/, '') : basename(path) }))
    const twin = found.find(({ name }, index) => found.findIndex(other => other.name === name) < index)
    if (twin) throw new SetupError([`${project.label(twin.path)}  There is already a module "${twin.name}" beside it. Move both into one folder.`])
    return found
  })
  const places = [...inLayers, ...project.extension.modules]
  return places.filter(({ name }, index) => places.findIndex(other => other.name === name) === index).map(({ name, path }) => readModule(name, path, project))
}

function readModule(name: string, path: string, { label }: Project): FoundModule {
  const sdlOf = (file: string): FoundModule['sdl'][number] => ({ label: label(file), text: decodeText(readFileSync(file), label(file)) })
  if (!existsSync(path)) throw new SetupError([`Module "${name}" is not at ${label(path)}.`])
  if (isFile(path)) return { name, path, resolvers: [], ...path.endsWith('.graphql') ? { sdl: [sdlOf(path)] } : { sdl: [], index: path } }

  const files = globSync('**', { cwd: path, absolute: true, ignore: ['**/node_modules/**'] }).sort()
  const scripts = files.filter(file => SCRIPT.test(file)).map(file => ({ file, id: relative(path, file).replace(SCRIPT, '') }))
  return {
    name,
    path,
    index: scripts.find(({ id }) => id === 'index')?.file,
    sdl: files.filter(file => file.endsWith('.graphql')).map(sdlOf),
    resolvers: scripts.filter(({ id }) => id.startsWith('resolvers/')).flatMap(({ file, id }) => {
      // One underscore marks a helper. Two start `__resolveType`.
      const [type, field, ...rest] = id.slice('resolvers/'.length).replace(/\/index$/, '').split(/[./]/)
      if ([type, field, ...rest].some(part => /^_(?!_)/.test(part ?? ''))) return []
      if (rest.length) throw new SetupError([`${label(file)}  A resolver file is named <Type>, <Type>.<field> or <Type>/<field>. Start the name of a helper with "_".`])
      return [{ path: file, type: type!, field }]
    }),
  }
}
