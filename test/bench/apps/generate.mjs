// One run of our code generation, as a build or the development loop does it. Prints its times.
import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import process from 'node:process'
import { createCompiler } from '../../../src/build/compiler'
import { resolveProject } from '../../../src/build/project'
import { writeIfChanged } from '../../../src/build/files'
import { parseOptions } from '../../../src/options'

const [root, runtimeDir, sdl, mode] = process.argv.slice(2)
const layer = { root, app: join(root, 'app'), server: join(root, 'server'), shared: join(root, 'shared') }
const buildDir = join(root, '.nuxt')
const host = { layers: [layer], alias: {}, buildDir, runtimeDir, assetsURL: '/', dev: mode === 'edit' }
const project = resolveProject(parseOptions({ schemas: { api: { type: 'remote', sdl } } }), host)
const compiler = createCompiler(project, { warn() {} })

async function generate(changed) {
  const began = performance.now()
  const { files, problems, filesWithCalls } = await compiler.compile(changed)
  if (problems.length) throw new Error(problems.join('\n'))
  await Promise.all(Object.entries(files).map(([name, text]) => writeIfChanged(join(project.outputDir, name), text)))
  const time = performance.now() - began
  return time + await replaceCalls(filesWithCalls.filter(file => changed?.includes(file) ?? true))
}

/** Gives the time of our part alone. Vite hands over each component compiled: for the browser, and for SSR. */
async function replaceCalls(components) {
  let time = 0
  for (const file of components) {
    const { compileScript, parse } = await import('vue/compiler-sfc')
    const { transformSync } = await import('esbuild')
    for (const ssr of [false, true]) {
      const { descriptor } = parse(readFileSync(file, 'utf8'), { filename: `${ssr}.vue` })
      const { content } = compileScript(descriptor, { id: file, inlineTemplate: true, templateOptions: { ssr } })
      const { code } = transformSync(content, { loader: 'ts' })
      const began = performance.now()
      if (!await compiler.replaceCalls(code, file, true)) throw new Error(`No call was replaced in ${file}.`)
      time += performance.now() - began
    }
  }
  return time
}

/** Gives the file that it has changed. */
function edit(index) {
  const [document, component] = ['app/0.gql', 'app/components/Card0.vue'].map(path => join(root, path))
  if (existsSync(document)) {
    appendFileSync(document, `\nquery Edit${index} { viewer { login } }`)
    return document
  }
  writeFileSync(component, readFileSync(component, 'utf8').replace('{ id ', `{ id edit${index}: name `))
  return component
}

const first = await generate()
const edits = []
for (let index = 0; mode === 'edit' && index < 5; index++) edits.push(await generate([edit(index)]))
console.log(JSON.stringify({ first, edits, memory: process.resourceUsage().maxRSS / 1024 }))
