// Remembers what each script holds, so that a scan, an edit and a bundler parse only what is new.
import { readFileSync } from 'node:fs'
import { once } from '../../runtime/server/core/result'
import { decodeText } from '../files'
import type { Project } from '../project'
import type { Macro, MacroCall } from './calls'
import { MAY_CALL_MACRO } from './calls'
import type { VueCompiler } from './parser'
import { loadVueCompiler } from './parser'
import type { Code } from './read'
import { readCode } from './read'
import { MAY_HOLD_TAG } from './tags'

/** Whether a name that a file does not declare is our auto-import there, and not one of the app's own. */
export type IsOurs = (macro: Macro, file: string) => Promise<boolean>

export interface CodeFile {
  text: string
  code: Code
}

export interface CodeReader {
  /** Reads a file for the registry. */
  scan: (file: string, withTags: boolean) => Promise<CodeFile>
  /** Ends a scan. A file that it did not reach is new if it comes back. */
  keepOnly: (files: Set<string>) => void
  /** Whether a scan would now find other documents. With `exactly`, it also counts if they have only moved. */
  hasChanged: (file: string, exactly: boolean) => boolean
  /** Reads a file for a bundler. */
  read: (file: string) => Promise<CodeFile>
  vue: () => VueCompiler
}

interface Scanned extends CodeFile {
  withTags: boolean
}

export function createCodeReader(project: Project, isOurs: IsOurs, warn: (message: string) => void): CodeReader {
  const vue = once(() => loadVueCompiler(project))
  const parsed = new Map<string, Scanned>()
  const scanned = new Map<string, Scanned>()

  function parse(text: string, file: string, withTags: boolean): Scanned {
    const known = parsed.get(file)
    if (known?.text === text && known.withTags === withTags) return known
    const fresh = { text, withTags, code: readCode(text, file, withTags, vue) }
    parsed.set(file, fresh)
    return fresh
  }

  async function ours(calls: MacroCall[], file: string): Promise<MacroCall[]> {
    const verdicts = await Promise.all(calls.map(({ macro }) => isOurs(macro, file)))
    return calls.filter((_, index) => verdicts[index])
  }

  async function scan(file: string, withTags: boolean): Promise<CodeFile> {
    const fresh = parse(readScript(file), file, withTags)
    const { syntaxError } = fresh.code
    // In the middle of an edit, the rest of the app still needs the file's fragments.
    const lastGood = syntaxError ? scanned.get(file) : undefined
    if (syntaxError && !lastGood) warn(`${project.label(file)}  Its GraphQL is not read. ${syntaxError}`)

    const { text, code } = lastGood ?? fresh
    scanned.set(file, { text, code, withTags })
    const calls = await ours(code.calls, file)
    const mayBeMisread = text.includes('\uFFFD') && calls.length + code.tags.length > 0
    if (mayBeMisread) decodeText(readFileSync(file), project.label(file))
    return { text, code: { calls, tags: code.tags } }
  }

  function keepOnly(files: Set<string>): void {
    for (const file of scanned.keys()) if (!files.has(file)) scanned.delete(file)
  }

  function hasChanged(file: string, exactly: boolean): boolean {
    const text = readScript(file)
    const before = scanned.get(file)
    if (!before) return MAY_CALL_MACRO.test(text) || MAY_HOLD_TAG.test(text)
    if (text === before.text) return false

    const { code } = parse(text, file, before.withTags)
    if (code.syntaxError) return false
    return contentOf(code, exactly) !== contentOf(before.code, exactly)
  }

  async function read(file: string): Promise<CodeFile> {
    const { text, code } = parse(readScript(file), file, scanned.get(file)?.withTags ?? false)
    return { text, code: { ...code, calls: await ours(code.calls, file) } }
  }

  return { scan, keepOnly, hasChanged, read, vue }
}

/** A file that has gone holds nothing. One in another encoding is the app's business, unless it has GraphQL. */
function readScript(file: string): string {
  try {
    return readFileSync(file, 'utf8').replace(/^\uFEFF/, '')
  }
  catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return ''
    throw error
  }
}

function contentOf({ calls, tags }: Code, withPlaces: boolean): string {
  const isPlace = (key: string): boolean => key === 'start' || key === 'end'
  return JSON.stringify([calls, tags], (key, value: unknown) => isPlace(key) && !withPlaces ? undefined : value)
}
