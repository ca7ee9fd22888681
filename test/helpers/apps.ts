import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, existsSync } from 'node:fs'
import { join } from 'node:path'
import process from 'node:process'
import { vi } from 'vitest'
import { ROOT, SCRATCH, writeFiles } from './files'
import { freePort } from './servers'

export const NUXT = join(ROOT, 'node_modules/nuxt/bin/nuxt.mjs')
export const MODULE = join(ROOT, 'src/module')

// A child must not think that it is under test, or inside our npm script.
const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(?:VITEST|TEST$|NODE_ENV|MODE$|DEV$|PROD$|SSR$|BASE_URL|npm_(?:package|lifecycle|config_local_prefix))/.test(name)))

export function launch(command, args, { cwd = ROOT, env = {} } = {}) {
  const child = spawn(command, args, { cwd, env: { ...inherited, NO_COLOR: '1', NUXT_TELEMETRY_DISABLED: '1', ...env }, stdio: ['ignore', 'pipe', 'pipe'], detached: true })
  const running = {
    child,
    output: '',
    exited: once(child, 'close').then(([code]) => code),
    async stop(signal = 'SIGKILL') {
      if (child.exitCode === null && !child.signalCode) process.kill(-child.pid, signal)
      await running.exited
    },
  }
  for (const stream of [child.stdout, child.stderr]) stream.on('data', chunk => running.output += chunk)
  return running
}

/** Runs a command to its end, and gives its output. */
export async function run(command, args, options) {
  const running = launch(command, args, options)
  if (await running.exited !== 0) throw new Error(`${[command, ...args].join(' ')} failed:\n${running.output}`)
  return running.output
}

export const nuxt = (args, cwd, env) => run(process.execPath, [NUXT, ...args], { cwd, env })

export async function waitForServer(running, url) {
  await vi.waitFor(async () => {
    if (running.child.exitCode === null && (await fetch(url)).status === 503) throw new Error(`Not ready:\n${running.output}`)
  }, { timeout: 120_000, interval: 50 })
  if (running.child.exitCode !== null) throw new Error(`The server exited:\n${running.output}`)
}

/** Serves a production build. */
export async function startBuilt(root, { env = {}, args = [], port, command = process.execPath } = {}) {
  port ??= await freePort()
  const running = launch(command, [...args, join(root, '.output/server/index.mjs')], { cwd: root, env: { HOST: '127.0.0.1', PORT: port, ...env } })
  const url = `http://127.0.0.1:${port}`
  await vi.waitUntil(() => running.output.includes('Listening') || running.child.exitCode !== null, { timeout: 30_000, interval: 20 })
  if (running.child.exitCode !== null) throw new Error(`The server exited:\n${running.output}`)
  return Object.assign(running, { url, port })
}

/** A copy of a fixture, with more files. Its `nuxt.config.ts` finds the module at the same relative path. */
export function copyFixture(fixture, name = fixture, files = {}) {
  const root = join(SCRATCH, name)
  cpSync(join(ROOT, 'test/fixtures', fixture), root, { recursive: true })
  return writeFiles(root, { 'package.json': '{ "private": true, "type": "module" }', ...files })
}

/** Builds once in a run, for whichever suite asks first. */
export async function built(fixture, name = fixture, files = {}, env = {}) {
  const root = join(SCRATCH, name)
  if (!existsSync(join(root, 'build.log'))) writeFiles(root, { 'build.log': await nuxt(['build'], copyFixture(fixture, name, files), env) })
  return root
}
