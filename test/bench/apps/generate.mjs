// One run of our code generation, as a build or the development loop does it. Prints its times.
import { appendFileSync } from 'node:fs'
import { join } from 'node:path'
import process from 'node:process'
import { createCompiler } from '../../../src/build/compiler'
import { resolveProject } from '../../../src/build/project'
import { writeIfChanged } from '../../../src/build/files'
import { parseOptions } from '../../../src/options'

const [root, runtimeDir, sdl, mode] = process.argv.slice(2)
const layer = { root, app: join(root, 'app'), server: join(root, 'server'), shared: join(root, 'shared') }
const host = { layers: [layer], alias: {}, buildDir: join(root, '.nuxt'), runtimeDir, assetsURL: '/', dev: mode === 'edit' }
const project = resolveProject(parseOptions({ schemas: { api: { type: 'remote', sdl } } }), host)
const compiler = createCompiler(project, { warn() {} })

async function generate(changed) {
  const began = performance.now()
  const { files, problems } = await compiler.compile(changed)
  if (problems.length) throw new Error(problems.join('\n'))
  await Promise.all(Object.entries(files).map(([name, text]) => writeIfChanged(join(project.outputDir, name), text)))
  return performance.now() - began
}

const first = await generate()
const edits = []
for (let index = 0; mode === 'edit' && index < 5; index++) {
  const file = join(root, 'app/0.gql')
  appendFileSync(file, `\nquery Edit${index} { viewer { login } }`)
  edits.push(await generate([file]))
}
console.log(JSON.stringify({ first, edits, memory: process.resourceUsage().maxRSS / 1024 }))
