import { readText, writeIfChanged } from '../files'
import type { Project } from '../project'
import { isFile } from '../project'
import { editorsPointAt, writeGraphQLRC } from '../templates/graphqlrc'
import { keepCopy } from '../user-files'
import { isEarlierVersion, isPrinted } from './forms'
import { HEADER, isMarked } from './mark'
import { findReader } from './readers'

export interface BuiltSchema {
  sdl: string
  /** The files that the sources and the modules are made from. */
  inputs: string[]
  filesWithCalls: string[]
}

type Warn = (message: string) => void

/** Writes the stitched SDL and `.graphqlrc`, unless the SDL's place holds a file of the user's. */
export async function saveSchema(schema: BuiltSchema, project: Project, warn: Warn): Promise<void> {
  const file = project.savedSchemaFile
  if (!file || (isFile(file) && !await mayReplace(file, schema, project, warn))) return
  await writeIfChanged(file, `${HEADER}\n\n${schema.sdl}\n`)
  await writeGraphQLRC(project, schema.filesWithCalls, warn)
}

async function mayReplace(file: string, { sdl, inputs }: BuiltSchema, project: Project, warn: Warn): Promise<boolean> {
  const label = project.label(file)
  function refuse(reason: string): false {
    const cure = 'Set `graphql.codegen.saveSchema` to another path, or to false.'
    warn(`${label}  The stitched schema is not saved here, since ${reason}. ${cure}`)
    return false
  }
  const notOurs = `this file is yours. If an earlier version of this module wrote it, make "${HEADER}" its first line`

  if (inputs.includes(file)) return refuse('your schema imports this file')
  const text = await readText(file).catch(() => undefined)
  if (text === undefined) return refuse(notOurs)
  if (isMarked(text) || !text.trim()) return true

  // Version 0.1.0 wrote no mark, so its files are told by what they look like and by who uses them.
  const reader = await findReader(file, inputs, project)
  if (reader) return refuse(`${project.label(reader)} reads it, so ${notOurs}`)
  if (text.trimEnd() === sdl) return true
  // The snapshot of a lone remote was saved as it is, in any layout.
  const hasOurForm = isPrinted(text) || (!isPrinted(sdl) && isEarlierVersion(text, sdl))
  if (!hasOurForm || !await editorsPointAt(file, project)) return refuse(notOurs)

  const copy = await keepCopy(project, file)
  warn(`${label}  An earlier version seems to have saved this, so it is updated. Its old text is in ${copy}.`)
  return true
}
