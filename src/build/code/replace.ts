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
import { readCode } from './read'
import type { CodeReader } from './reader'

export interface ReplaceParts {
  project: Project
  reader: CodeReader
  /** The files of the registry. Nothing while the schemas load, which is before the scan. */
  files?: DocumentFile[]
}

/** `text` may have been compiled. The file as it was written says which calls are ours. */
export async function replaceCalls(text: string, file: string, parts: ReplaceParts): Promise<string | undefined> {
  const { project, reader, files } = parts
  if (!isCode(file) || !MAY_CALL_MACRO.test(text)) return
  const isScanned = !!files?.some(({ path }) => path === file)
  const isOfModule = project.extension.modules.some(({ path }) => file === path || isInside(file, path))
  if (!isScanned && !isOfModule && !isOwnCode(file, project)) return

  const written = await reader.read(file)
  const macros = new Set(written.code.calls.map(({ macro }) => macro))
  if (!macros.size) return
  if (files && !isScanned) refuseUnknown(written.code.calls, files, new Source(written.text, project.label(file)))

  const asScript = file.replace(/\.vue$/, '.js')
  const { calls } = text === written.text ? written.code : readCode(text, asScript, false, reader.vue)
  const ours = calls.filter(({ macro, handle }) => handle && macros.has(macro))
  return ours.length ? ours.toSorted((a, b) => b.start - a.start).reduce(withHandle, text) : undefined
}

/** What follows the call keeps its line and column, so that source maps hold. */
function withHandle(text: string, { start, end, handle, isPageMeta }: MacroCall): string {
  // Nuxt drops a literal from a page's meta, since it takes it for one that it has read from the file.
  const value = isPageMeta ? `String(${JSON.stringify(handle)})` : JSON.stringify(handle)
  const [first, ...rest] = text.slice(start, end).replace(/[^\n]/g, ' ').split('\n')
  const padded = [value.padEnd(first!.length), ...rest].join('\n')
  return text.slice(0, start) + padded + text.slice(end)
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
