import { createHash } from 'node:crypto'
import { mkdir, readFile, writeFile } from 'node:fs/promises'
import { basename, dirname } from 'pathe'
import { cacheFile } from './cache'
import { readText, writeIfChanged } from './files'
import type { Project } from './project'

const digest = (content: string | Buffer): string => createHash('sha256').update(content).digest('hex').slice(0, 12)

/** Copies a file that is about to be replaced, and may hold the user's work. Returns the copy's path for a message. */
export async function keepCopy(project: Project, file: string): Promise<string> {
  const bytes = await readFile(file)
  const copy = cacheFile(project, `replaced/${digest(bytes)}-${basename(file)}`)
  await mkdir(dirname(copy), { recursive: true })
  await writeFile(copy, bytes)
  return project.label(copy)
}

/** Notes what we wrote, where the format has no room for a mark. Without the note we only take more care. */
export async function noteWritten(project: Project, place: string, content: string): Promise<void> {
  await writeIfChanged(noteFile(project, place), digest(content)).catch(() => {})
}

/** Whether this is what an earlier build on this machine wrote there. */
export async function wasWritten(project: Project, place: string, content: string): Promise<boolean> {
  const noted = await readText(noteFile(project, place)).catch(() => undefined)
  return noted === digest(content)
}

function noteFile(project: Project, place: string): string {
  return cacheFile(project, `written/${digest(place)}`)
}
