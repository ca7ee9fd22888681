// `npm run bench` runs everything. `npm run bench -- feed codegen` runs the parts whose names hold those words.
import { execSync } from 'node:child_process'
import { existsSync, mkdirSync } from 'node:fs'
import { availableParallelism, cpus } from 'node:os'
import { join } from 'node:path'
import process from 'node:process'
import { nuxtApps } from './apps/nuxt.mjs'
import { codegen, pageBuilder } from './codegen.mjs'
import { buildApp, start, targets, WORK } from './harness.mjs'
import { scanning, selectionTypes } from './in-code.mjs'
import { countDeepCalls, gatewayStarters, JOIN_TARGETS, JOIN_WORKLOADS } from './joins.mjs'
import { coldStart, distinctDocuments } from './lifetime.mjs'
import { rowLimits } from './limits.mjs'
import { manyStreams } from './streams.mjs'
import { TARGETS, throughput, WORKLOADS } from './throughput.mjs'

const here = import.meta.dirname
const words = process.argv.slice(2)
const wanted = name => !words.length || words.some(word => name.toLowerCase().includes(word.toLowerCase()))

if (availableParallelism() < 2) throw new Error('The benchmark needs two cores.')
execSync('command -v wrk taskset || { echo "The benchmark needs Linux and wrk: apt-get install wrk" >&2; exit 1; }', { stdio: ['ignore', 'ignore', 'inherit'] })
if (!existsSync(join(here, 'node_modules'))) execSync('npm ci --ignore-scripts', { cwd: here, stdio: 'inherit' })
mkdirSync(WORK, { recursive: true })
console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}`)

const memo = (make, made = {}) => name => made[name] ??= make(name)
const apps = nuxtApps((await start(join(here, 'apps/upstream.mjs'), 'load')).url)
const entryOf = memo(name => apps[name] ? buildApp(name, apps[name]) : join(here, `apps/${name}.mjs`))
const services = await start(join(here, 'apps/services.mjs'), 'load')
const gateways = gatewayStarters(services.url)
const server = memo(name => gateways[name]?.() ?? start(entryOf(name === 'oursAgain' ? 'ours' : name)))

const workloads = Object.entries({ ...WORKLOADS, ...JOIN_WORKLOADS }).filter(([name]) => wanted(name))
await throughput(server, workloads, [...TARGETS, ...JOIN_TARGETS])
if (wanted('Gateway: Deep')) await countDeepCalls(await server('merge'), services)
if (wanted('heap')) await distinctDocuments(await start(entryOf('ours')))
if (wanted('streams')) await manyStreams(await start(entryOf('features')))
if (wanted('cold start')) await coldStart(entryOf)
if (wanted('limits')) await rowLimits()
if (wanted('codegen')) codegen()
if (wanted('codegen: page builder')) pageBuilder()
if (wanted('in code: scanning')) scanning()
if (wanted('in code: selection types')) selectionTypes()

for (const { what, measured, target, met } of targets) console.log(`${met ? 'met   ' : 'MISSED'}  ${what}: ${measured} (${target})`)
process.exit()
