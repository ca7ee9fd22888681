import { pathToFileURL } from 'node:url'
import { resolveModule } from '@nuxt/kit'
import { resolve } from 'pathe'
import type { Registry } from '../documents/registry'
import { writeIfChanged } from '../files'
import { messageOf, SetupError } from '../problems'
import type { Project } from '../project'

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
    await Promise.all(outputs.map(({ filename, content }) => writeIfChanged(resolve(project.rootDir, filename), content)))
  }
  catch (cause) {
    throw new SetupError([`graphql.codegen.generates  ${messageOf(cause).trim()}`], { cause })
  }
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
