import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { onTestFinished } from 'vitest'
import { SCRATCH } from './paths'

export { ROOT, SCRATCH } from './paths'

export function writeFiles(root, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true })
    writeFileSync(join(root, path), content)
  }
  return root
}

export const remove = path => rmSync(path, { recursive: true, force: true })

/** A folder inside the checkout, where its packages resolve. */
function scratch(files = {}, prefix = 'app-') {
  mkdirSync(SCRATCH, { recursive: true })
  return writeFiles(mkdtempSync(join(SCRATCH, prefix)), files)
}

/** One that goes with the test. */
export function temporary(files, prefix) {
  const root = scratch(files, prefix)
  onTestFinished(() => remove(root))
  return root
}

export const read = (...path) => readFileSync(join(...path), 'utf8')

export function filesIn(directory) {
  return readdirSync(directory, { recursive: true, withFileTypes: true }).filter(entry => entry.isFile()).map(entry => join(entry.parentPath, entry.name))
}
