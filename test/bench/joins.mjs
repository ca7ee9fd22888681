// The gateways that join the shop's four services.
import { execSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { composeServices } from '@theguild/federation-composition'
import { parse } from 'graphql'
import { ours } from './apps/nuxt.mjs'
import { OPERATIONS, SERVICES, subgraphSDL } from './apps/shop.mjs'
import { ask, buildApp, freePort, judge, sleep, spawnPinned, start, writeApp } from './harness.mjs'
import { named, TENFOLD } from './throughput.mjs'

const GATEWAYS = join(import.meta.dirname, 'gateways')
const GRAFBASE = join(GATEWAYS, 'node_modules/@grafbase/cli-x86_64-unknown-linux-musl/grafbase')
const SHOP = JSON.stringify(join(import.meta.dirname, 'apps/shop.mjs'))
const NAMES = Object.keys(SERVICES)

const document = (server, name) =>
  [server, { path: '/graphql', body: `{"query":${JSON.stringify(OPERATIONS[name])},"variables":{"n":@@}}` }]
/** With fewer values of the variable, since the services take long to work out each answer. */
function tenfold(name) {
  const [server, request] = named(`Long${name}`, 'mergeAgain')
  return [server, { ...request, distinct: 100 }]
}

const contendersFor = name => ({
  'ours': named(name, 'merge'),
  'ours, supergraph': named(name, 'supergraph'),
  'grafbase': document('grafbase', name),
  'hive': document('hive', name),
  'mercurius gateway': document('mercuriusGateway', name),
  [TENFOLD]: tenfold(name),
})

export const JOIN_WORKLOADS = {
  'Gateway: Deep': contendersFor('Deep'),
  'Gateway: Join': { ...contendersFor('Join'), 'ours, @resolve': named('Join', 'resolve') },
}

export const JOIN_TARGETS = [
  ...['Gateway: Deep', 'Gateway: Join'].flatMap(workload => [
    [workload, 'ours', 'grafbase', 0.6],
    [workload, 'ours', 'hive', 1],
    [workload, 'ours', 'mercurius gateway', 1],
  ]),
  ['Gateway: Join', 'ours, @resolve', 'ours', 0.9],
]

/** For each gateway, a function that starts it. `url` is that of the services. */
export function gatewayStarters(url) {
  const remote = name => ({ type: 'remote', url: `${url}/plain/${name}` })
  const subgraphs = NAMES.map(name =>
    ({ name, url: `${url}/subgraph/${name}`, typeDefs: parse(subgraphSDL(SERVICES[name])) }))
  const supergraph = { 'supergraph.graphql': composeServices(subgraphs).supergraphSdl }
  const operations = { 'app/operations.gql': Object.values(OPERATIONS).join('\n') }
  const build = (name, schemas, files) => buildApp(name, { 'nuxt.config.ts': ours({ schemas }), ...files })

  let mergeEntry
  const startMerge = () => start(mergeEntry ??= build('merge', Object.fromEntries(NAMES.map(name => [name, remote(name)])), {
    ...operations,
    'server/graphql/config.ts': `import { stitch } from ${SHOP}; export default defineGraphQLServer({ stitch })`,
  }))

  function startContender(file) {
    install()
    const env = { SERVICES: url, SUPERGRAPH: join(writeApp('hive', supergraph), 'supergraph.graphql') }
    return start(join(GATEWAYS, file), 'server', env)
  }

  return {
    merge: startMerge,
    // In a process of its own, so that its memory can be compared.
    mergeAgain: startMerge,
    resolve: () => start(build('resolve', { accounts: remote('accounts'), reviews: remote('bare-reviews') }, {
      'app/operations.gql': OPERATIONS.Join,
      'server/graphql/modules/authors/schema.graphql':
        'extend type Review { author: User @resolve(at: "authorId", from: "accounts.usersByIds") }',
    })),
    supergraph: () => start(build('supergraph', { shop: { type: 'supergraph', sdl: 'supergraph.graphql' } }, {
      ...operations,
      ...supergraph,
    })),
    hive: () => startContender('hive.mjs'),
    mercuriusGateway: () => startContender('mercurius.mjs'),
    grafbase: () => startGrafbase(subgraphs),
  }
}

function install() {
  if (!existsSync(GRAFBASE)) execSync('npm ci --ignore-scripts', { cwd: GATEWAYS, stdio: 'inherit' })
}

async function startGrafbase(subgraphs) {
  install()
  const sections = subgraphs.map(({ name, url }) => `[subgraphs.${name}]\nurl = "${url}"\nschema_path = "${name}.graphql"`)
  const schemas = Object.fromEntries(NAMES.map(name => [`${name}.graphql`, subgraphSDL(SERVICES[name])]))
  const cwd = writeApp('grafbase', { 'grafbase.toml': sections.join('\n\n'), ...schemas })
  const port = await freePort()
  const command = [GRAFBASE, '--home', cwd, 'dev', '--config', 'grafbase.toml', '--listen-address', `127.0.0.1:${port}`]
  const server = spawnPinned(command, { port, cwd, env: { DO_NOT_TRACK: '1' } })

  const [, request] = document('grafbase', 'Join')
  for (let tries = 0; tries < 100; tries++) {
    if (await ask(server.url, request, 0).catch(() => {})) return server
    await sleep(200)
  }
  throw new Error('Grafbase did not start.')
}

export async function countDeepCalls(gateway, services) {
  const count = async () => Number(await ask(services.url, { path: '/calls' }))
  const before = await count()
  await ask(gateway.url, named('Deep')[1], 7)
  judge('Gateway: Deep: our upstream calls', await count() - before, 'at most', 7, '')
}
