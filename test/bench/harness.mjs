import { execFile, execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { availableParallelism } from 'node:os'
import { dirname, join } from 'node:path'
import process from 'node:process'
import { promisify } from 'node:util'

export const ROOT = join(import.meta.dirname, '../..')
export const WORK = join(import.meta.dirname, '.work')
export const GITHUB_SDL = join(ROOT, 'node_modules/@octokit/graphql-schema/schema.graphql')

export const median = values => values.toSorted((a, b) => a - b)[values.length >> 1]
export const sleep = ms => new Promise(resolve => setTimeout(resolve, ms))

// The server under test has one core to itself. The load and the remote share the rest.
const CORES = { server: '0', load: `1-${availableParallelism() - 1}` }
const children = new Set()
process.on('exit', () => children.forEach(child => child.kill('SIGKILL')))

export function writeApp(name, files) {
  const root = join(WORK, name)
  rmSync(root, { recursive: true, force: true })
  for (const [path, content] of Object.entries({ 'package.json': '{ "type": "module" }', ...files })) {
    mkdirSync(dirname(join(root, path)), { recursive: true })
    writeFileSync(join(root, path), content)
  }
  return root
}

export function buildApp(name, files) {
  const root = writeApp(name, files)
  execFileSync(process.execPath, [join(ROOT, 'node_modules/nuxt/bin/nuxt.mjs'), 'build'], { cwd: root, stdio: 'pipe' })
  return join(root, '.output/server/index.mjs')
}

export async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1')
  await once(probe, 'listening')
  const { port } = probe.address()
  await once(probe.close(), 'close')
  return port
}

/** A server goes on with the requests that wrk has left behind, which would slow the next contender on its core. */
async function untilIdle(pid) {
  const ticks = () => readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(11, 13).join()
  for (let before; before !== ticks(); await sleep(100)) before = ticks()
}

export function spawnPinned(command, { port, cores = 'server', cwd, env }) {
  const options = { cwd, env: { ...process.env, ...env }, stdio: ['ignore', 'pipe', 'inherit'] }
  const child = spawn('taskset', ['-c', CORES[cores], ...command], options)
  children.add(child)
  return {
    url: `http://127.0.0.1:${port}`,
    firstOutput: once(child.stdout, 'data'),
    /** Resident memory in MB. */
    memory: () => Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1]) / 1024,
    idle: () => untilIdle(child.pid),
    stop: () => child.kill('SIGKILL') && once(child, 'exit'),
  }
}

export async function start(entry, cores = 'server', given = {}) {
  const port = await freePort()
  const env = { NODE_ENV: 'production', HOST: '127.0.0.1', PORT: port, ...given }
  const server = spawnPinned([process.execPath, '--expose-gc', entry], { port, cores, env })
  await server.firstOutput
  return server
}

/** `@@` in a path or body stands for a number, which goes round `distinct` values. */
export async function load(url, { path, body, distinct = 1000 }, seconds) {
  const script = join(WORK, 'load.lua')
  writeFileSync(script, `
    local requests, at = {}, 0
    function init()
      for n = 0, ${distinct - 1} do
        requests[n] = wrk.format("${body ? 'POST' : 'GET'}", (([==[${path}]==]):gsub("@@", n)), { ["Content-Type"] = ${body ? '"application/json"' : 'nil'} }, ${body ? `(([==[${body}]==]):gsub("@@", n))` : 'nil'})
      end
    end
    function request() at = (at + 1) % ${distinct}; return requests[at] end
    function done(summary, latency)
      local e = summary.errors
      print(string.format('{"rate":%f,"p99":%f,"errors":%d}', summary.requests / summary.duration * 1e6, latency:percentile(99) / 1000, e.connect + e.read + e.write + e.status))
    end`)
  const { stdout } = await promisify(execFile)('taskset', ['-c', CORES.load, 'wrk', '-t1', '-c32', `-d${seconds}s`, '--timeout', '20s', '-s', script, url])
  const result = JSON.parse(stdout.trim().split('\n').at(-1))
  if (result.errors) throw new Error(`${result.errors} requests to ${path} failed.`)
  return result
}

export async function ask(url, { path, body }, n) {
  const response = await fetch(url + path.replaceAll('@@', n), body && { method: 'POST', headers: { 'content-type': 'application/json' }, body: body.replaceAll('@@', n) })
  if (!response.ok) throw new Error(`${path} answered ${response.status}: ${await response.text()}`)
  return response.text()
}

export const targets = []

/** Records a figure against its target. A miss is reported, and fails nothing. */
export function judge(what, value, bound, limit, unit = '×') {
  targets.push({ what, measured: `${value.toFixed(2)}${unit}`, target: `${bound} ${limit}${unit}`, met: bound === 'at least' ? value >= limit : value <= limit })
}
