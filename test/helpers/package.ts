import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll } from 'vitest'
import { run } from './apps'
import { read, remove, ROOT, SCRATCH, writeFiles } from './files'

export const versionOf = name => JSON.parse(read(ROOT, 'node_modules', name, 'package.json')).version

/** The module's tarball, from the `dist` that `npm test` has just built. */
export async function tarball() {
  const directory = join(SCRATCH, 'pack')
  if (!existsSync(directory)) {
    // A copy with no `prepare` script, which would build `dist` again.
    const { scripts, ...manifest } = JSON.parse(read(ROOT, 'package.json'))
    mkdirSync(join(directory, 'source'), { recursive: true })
    for (const path of [...manifest.files, 'README.md', 'LICENSE']) cpSync(join(ROOT, path), join(directory, 'source', path), { recursive: true })
    writeFiles(directory, { 'source/package.json': JSON.stringify(manifest) })
    await run('npm', ['pack', '--pack-destination', '..'], { cwd: join(directory, 'source') })
  }
  return join(directory, readdirSync(directory).find(name => name.endsWith('.tgz')))
}

/** A folder with no `node_modules` above it. It goes with the suite. */
export function outside(prefix = 'graphql-app-') {
  const root = mkdtempSync(join(tmpdir(), prefix))
  afterAll(() => remove(root), 120_000)
  return root
}

export const NPM_INSTALL = ['install', '--prefer-offline', '--no-audit', '--no-fund']
