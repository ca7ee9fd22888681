import assert from 'node:assert/strict'
import { JOIN, OPERATIONS } from './apps/feed.mjs'
import { ask, judge, load, median } from './harness.mjs'

// In seconds. On one core, V8 needs this long to finish optimizing under load.
const [WARM_UP, ROUND, ROUNDS] = [10, 2, 7]

/** The contender that asks ours for ten times the rows. */
export const TENFOLD = 'ours, ten times the rows'

const VARIABLES = '%7B%22n%22%3A@@%7D'
export const named = (name, server = 'ours') => [server, { path: `/api/graphql/op/${name}?variables=${VARIABLES}` }]
const document = (server, path, name) => [server, { path, body: `{"query":${JSON.stringify(OPERATIONS[name] ?? JOIN)},"variables":{"n":@@}}` }]

export const WORKLOADS = {
  'Hello': { ours: named('Hello'), constant: ['baseline', { path: '/api/constant' }], mercurius: document('mercurius', '/graphql', 'Hello') },
  'Feed': {
    'ours': named('Feed'),
    [TENFOLD]: named('LongFeed', 'oursAgain'),
    'ours, ad hoc': document('ours', '/api/graphql', 'Feed'),
    'ours, with a plugin': named('Feed', 'plugin'),
    'mercurius': document('mercurius', '/graphql', 'Feed'),
    'yoga': document('baseline', '/api/yoga', 'Feed'),
    'baseline': document('baseline', '/api/graphql', 'Feed'),
  },
  'DataLoader': { ours: named('LoadedFeed'), mercurius: document('mercurius', '/graphql', 'LoadedFeed') },
  'Mutation': {
    ours: ['ours', { path: '/api/graphql/op/MarkRead', body: '{"variables":{"n":@@}}' }],
    mercurius: document('mercurius', '/graphql', 'MarkRead'),
  },
  'Remote feed': {
    ours: named('RemoteFeed'),
    middleware: ['middleware', { path: `/api/graphql_middleware/query/RemoteFeed?__variables=${VARIABLES}` }],
    baseline: document('baseline', '/api/graphql', 'RemoteFeed'),
  },
  'Local and remote': { ours: named('Mixed'), baseline: document('baseline', '/api/graphql', 'Mixed') },
  'SSR page': { ours: ['ours', { path: '/?n=@@' }], middleware: ['middleware', { path: '/?n=@@' }] },
  'Response cache': { hit: named('Hit', 'features'), miss: named('Miss', 'features') },
  'Join by hand': { ours: named('Join', 'features'), baseline: document('baseline', '/api/graphql', 'Join') },
  'Drizzle': { 'ours': named('Orders', 'drizzle'), 'by hand': ['drizzle', { path: '/api/orders?n=@@' }] },
}

export const TARGETS = [
  ['Feed', 'ours', 'mercurius', 1.3],
  ['Feed', 'ours, with a plugin', 'mercurius', 0.6],
  ['DataLoader', 'ours', 'mercurius', 1],
  ['Mutation', 'ours', 'mercurius', 1],
  ['Feed', 'ours', 'baseline', 8],
  ['Feed', 'ours, ad hoc', 'baseline', 4],
  ['Hello', 'ours', 'constant', 0.75],
  ['Remote feed', 'ours', 'middleware', 1.4],
  ['Remote feed', 'ours', 'baseline', 4.5],
  ['Local and remote', 'ours', 'baseline', 3],
  ['SSR page', 'ours', 'middleware', 1.2],
  ['Response cache', 'hit', 'miss', 2],
  ['Join by hand', 'ours', 'baseline', 1.5],
]

const answerOf = text => text.startsWith('<') ? /<ul>.*<\/ul>/.exec(text)[0] : JSON.parse(text).data

/** `workloads` are entries of `WORKLOADS`. */
export async function throughput(server, workloads, targets) {
  const rows = []
  for (const [workload, contenders] of workloads) {
    const entries = []
    for (const [contender, [name, request]] of Object.entries(contenders)) entries.push({ workload, contender, request, server: await server(name), runs: [] })

    const answers = await Promise.all(entries.map(({ server, request }) => ask(server.url, request, 7).then(answerOf)))
    assert(JSON.stringify(answers[0]).length > 15, `${workload} has no answer.`)
    for (const [at, { contender }] of entries.entries()) {
      if (contender !== TENFOLD) assert.deepEqual(answers[at], answers[0], `${contender} disagrees on ${workload}.`)
    }

    for (const { server, request } of entries) {
      // So that the remotes know every answer before they are under load.
      for (let n = 0; n < (request.distinct ?? 0); n++) await ask(server.url, request, n)
      await load(server.url, request, WARM_UP)
      await server.idle()
    }
    for (let round = 0; round < ROUNDS; round++) {
      for (const { server, request, runs } of entries) {
        runs.push({ ...await load(server.url, request, ROUND), memory: server.memory() })
        await server.idle()
      }
    }
    rows.push(...entries.map(({ contender, runs }) => {
      const [rate, p99, memory] = ['rate', 'p99', 'memory'].map(key => median(runs.map(run => run[key])))
      return { workload, contender, 'req/s': Math.round(rate), 'p99 ms': Number(p99.toFixed(1)), 'RSS MB': Math.round(memory), runs }
    }))
  }
  if (rows.length) console.table(rows, ['workload', 'contender', 'req/s', 'p99 ms', 'RSS MB'])

  const find = (workload, contender) => rows.find(row => row.workload === workload && row.contender === contender)
  // Round by round, since the speed of a shared machine drifts.
  const ratio = (first, second) => median(first.runs.map(({ rate }, round) => rate / second.runs[round].rate))
  for (const [workload, ours, other, limit] of targets) {
    if (find(workload, ours)) judge(`${workload}: ${ours} / ${other}`, ratio(find(workload, ours), find(workload, other)), 'at least', limit)
  }
  if (find('Drizzle', 'ours')) judge('Drizzle: our time / by hand', ratio(find('Drizzle', 'by hand'), find('Drizzle', 'ours')), 'at most', 1.3)
  const feed = find('Feed', 'ours')
  if (feed) judge('Feed: our p99 / mercurius', feed['p99 ms'] / find('Feed', 'mercurius')['p99 ms'], 'at most', 2)
  for (const long of rows.filter(({ contender }) => contender === TENFOLD)) {
    const short = find(long.workload, 'ours')
    judge(`${long.workload}, ten times the rows: time`, ratio(short, long), 'at most', 12)
    judge(`${long.workload}, ten times the rows: memory`, long['RSS MB'] / short['RSS MB'], 'at most', 12)
  }
}
