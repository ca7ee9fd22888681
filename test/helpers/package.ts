import { mkdtempSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll } from 'vitest'
import { read, remove, ROOT } from './files'

export { TARBALL } from './pack'

export const versionOf = name => JSON.parse(read(ROOT, 'node_modules', name, 'package.json')).version

/** A folder with no `node_modules` above it. It goes with the suite. */
export function outside(prefix = 'graphql-app-') {
  const root = mkdtempSync(join(tmpdir(), prefix))
  afterAll(() => remove(root), 120_000)
  return root
}

/** The code blocks of a page whose first line is a comment with a path. */
export function filesOfGuide(page) {
  const blocks = read(ROOT, page).matchAll(/^```\w+\n(?:\/\/|#|<!--) ([\w/.-]+\.\w+)(?: -->)?\n([\s\S]*?)^```/gm)
  return Object.fromEntries(Array.from(blocks, ([, path, code]) => [path, code]))
}

export const NPM_INSTALL = ['install', '--prefer-offline', '--no-audit', '--no-fund']
