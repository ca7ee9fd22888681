import { pathToFileURL } from 'node:url'
import { resolveModule } from '@nuxt/kit'
import { resolve } from 'pathe'
import type { Registry } from '../documents/registry'
import { isInside, readText, writeIfChanged } from '../files'
import { messageOf, SetupError } from '../problems'
import type { Project } from '../project'
import { isFile } from '../project'
import { keepCopy, noteWritten, wasWritten } from '../user-files'

type Generate = (config: object, saveToFile: false) => Promise<{ filename: string, content: string }[]>

/** Runs the user's `codegen.generates` through the Codegen CLI, which nothing else needs. */
export async function writeExtraOutputs(sdl: string, { operations, fragments }: Registry, project: Project): Promise<void> {
  const { generates, scalars } = project.options.codegen
  if (!Object.keys(generates).length) return

  const generate = await importGenerate(project.rootDir)
  const documents = [...operations, ...fragments].map(({ text }) => text).join('\n\n')
  try {
    const outputs = await generate({
      cwd: project.rootDir,
      schema: { [sdl]: { assumeValidSDL: true } },
      documents: documents ? [documents] : [],
      // The documents have passed our own validation, which knows `ignoreRules`.
      config: { scalars, skipDocumentsValidation: true },
      generates,
      ignoreNoDocuments: true,
      silent: true,
    }, false)
    await Promise.all(outputs.map(({ filename, content }) => writeOutput(filename, content, project)))
  }
  catch (cause) {
    throw new SetupError([`graphql.codegen.generates  ${messageOf(cause).trim()}`], { cause })
  }
}

async function writeOutput(filename: string, content: string, project: Project): Promise<void> {
  const file = resolve(project.rootDir, filename)
  if (isFile(file)) {
    if (!mayOverwrite(file, project)) return
    // Outputs carry no mark, so one that this machine did not write may be the user's work.
    const current = await readText(file).catch(() => '')
    if (current !== content && !await wasWritten(project, file, current)) await keepCopy(project, file)
  }
  await writeIfChanged(file, content)
  await noteWritten(project, file, content)
}

/** Codegen's `overwrite: false`, which it obeys only when it does the writing. A preset's output is a folder. */
function mayOverwrite(file: string, { options, rootDir }: Project): boolean {
  return !Object.entries(options.codegen.generates).some(([path, output]) => {
    const target = resolve(rootDir, path)
    const isProtected = !Array.isArray(output) && output.overwrite === false
    return isProtected && (file === target || isInside(file, target))
  })
}

async function importGenerate(rootDir: string): Promise<Generate> {
  try {
    const cli = resolveModule('@graphql-codegen/cli', { url: [pathToFileURL(`${rootDir}/`), new URL(import.meta.url)] })
    return (await import(pathToFileURL(cli).href)).generate
  }
  catch (cause) {
    throw new SetupError([`graphql.codegen.generates  This needs @graphql-codegen/cli, which did not load (${messageOf(cause)}). Run \`npm install -D @graphql-codegen/cli\`; on Node 20, take version 7.`], { cause })
  }
}
