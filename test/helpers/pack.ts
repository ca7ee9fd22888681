import { execFileSync } from 'node:child_process'
import { cpSync, readFileSync, renameSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { ROOT, SCRATCH } from './paths'

export const TARBALL = join(SCRATCH, 'module.tgz')

/** Packs the `dist` that `npm test` has just built, from a copy with no `prepare` script, which would build it again. */
export function pack() {
  const { scripts, ...manifest } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'))
  const cwd = join(SCRATCH, 'pack')
  for (const path of [...manifest.files, 'README.md', 'LICENSE']) cpSync(join(ROOT, path), join(cwd, path), { recursive: true })
  writeFileSync(join(cwd, 'package.json'), JSON.stringify(manifest))
  renameSync(join(cwd, execFileSync('npm', ['pack', '--silent'], { cwd, encoding: 'utf8' }).trim()), TARBALL)
}
