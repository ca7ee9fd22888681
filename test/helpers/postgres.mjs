import { execFileSync } from 'node:child_process'
import { chmodSync, mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import process from 'node:process'
import { findTool } from '../../scripts/tools.mjs'

/** An empty server on loopback. The benchmark uses it too. */
export function startPostgres(port) {
  const directory = mkdtempSync(join(tmpdir(), 'graphql-pg-'))
  chmodSync(directory, 0o777)
  // PostgreSQL refuses to run as root.
  const asUser = process.getuid() === 0 ? { uid: Number(execFileSync('id', ['-u', 'nobody'])) } : {}
  const run = (program, ...args) => execFileSync(join(dirname(findTool('postgres')), program), ['-D', join(directory, 'data'), ...args], { ...asUser, cwd: directory, stdio: 'ignore' })
  run('initdb', '--username=test', '--auth=trust', '--no-sync', '--no-locale', '--encoding=UTF8')
  run('pg_ctl', '-w', '-o', `-p ${port} -h 127.0.0.1 -k ${directory} -F -c timezone=Asia/Kathmandu`, 'start')
  const stop = () => [run('pg_ctl', '-m', 'immediate', 'stop'), rmSync(directory, { recursive: true })]
  return { url: `postgres://test@127.0.0.1:${port}/postgres`, stop }
}
