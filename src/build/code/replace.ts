// Leaves of each call only its handle, for every bundler that sees the app's code.
import { Source } from 'graphql'
import type { DocumentFile } from '../documents/scan'
import { isInside } from '../files'
import { placeIn, SetupError } from '../problems'
import type { Project } from '../project'
import { isOwnCode } from '../sources/resolve'
import type { MacroCall } from './calls'
import { MAY_CALL_MACRO } from './calls'
import { isCode } from './parser'
import type { CodeReader } from './reader'

export interface Replacement {
  code: string
  map: { mappings: string }
}

export interface ReplaceParts {
  project: Project
  reader: CodeReader
  /** The files of the registry. Nothing while the schemas load, which is before the scan. */
  files?: DocumentFile[]
}

export async function replaceCalls(text: string, file: string, parts: ReplaceParts): Promise<Replacement | undefined> {
  const { project, reader, files } = parts
  if (!isCode(file) || !MAY_CALL_MACRO.test(text)) return
  const isScanned = !!files?.some(({ path }) => path === file)
  const isOfModule = project.extension.modules.some(({ path }) => file === path || isInside(file, path))
  if (!isScanned && !isOfModule && !isOwnCode(file, project)) return

  const calls = await reader.callsIn(text, file)
  if (!calls.length) return
  if (files && !isScanned) refuseUnknown(calls, files, new Source(text, project.label(file)))

  const code = new (reader.vue().MagicString)(text)
  for (const { start, end, handle } of calls) {
    if (handle) code.overwrite(start, end, JSON.stringify(handle))
  }
  return { code: code.toString(), map: code.generateMap({ source: file, hires: 'boundary' }) }
}

/** A name alone would run whatever else has it. */
function refuseUnknown(calls: MacroCall[], files: DocumentFile[], source: Source): void {
  const contentOf = ({ document, handle }: MacroCall): string | undefined => document?.text ?? handle
  const known = new Set(files.flatMap(({ code }) => code?.calls.map(contentOf) ?? []))
  const problems = calls.filter(call => call.fault || !known.has(contentOf(call))).map(({ macro, start }) =>
    `${placeIn(source, start)}  This \`${macro}()\` is not in the registry: the build reads \`app/\`, \`server/\` and `
    + '`shared/`, without tests and stories. Move it there, or add this file to `graphql.codegen.documents`.')
  if (problems.length) throw new SetupError(problems)
}
