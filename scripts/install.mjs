// Installs what `npm start` needs, and with `--tools` the programs that `npm test` runs.
import { spawnSync } from 'node:child_process'
import { existsSync, statSync } from 'node:fs'
import process from 'node:process'
import { findTool, TOOLS } from './tools.mjs'

function run(command, env) {
  return spawnSync(command, { shell: true, stdio: 'inherit', env: { ...process.env, ...env } }).status === 0
}

const installed = 'node_modules/.package-lock.json'
if (!existsSync(installed) || statSync(installed).mtimeMs + 5000 < statSync('package-lock.json').mtimeMs) {
  if (!run('npm ci')) process.exit(1)
}

const missing = () => Object.keys(TOOLS).filter(name => !findTool(name)).map(name => TOOLS[name].debian).join(' ')
if (process.argv.includes('--tools') && missing()) {
  if (process.getuid?.() === 0) run(`apt-get update && apt-get install --yes --no-install-recommends ${missing()}`, { DEBIAN_FRONTEND: 'noninteractive' })
  if (missing()) {
    const isCI = process.env.CI === 'true'
    console.warn(`Some suites ${isCI ? 'cannot run' : 'will be skipped'}. To run them: sudo apt-get install ${missing()}`)
    if (isCI) process.exit(1)
  }
}
