import { setImmediate as nextTurn } from 'node:timers/promises'
import { useExecutionCancellation } from 'graphql-yoga'
import { describe, it } from 'vitest'
import { APPS_AND_ROUTES, createGate, startBoth } from '../../../../helpers/plugins'

const documents = `
  query Hello { hello }
  query Slow { slow { draft } }
  mutation SlowThenRestock { slow { id } restock { id } }`

/** `slow` keeps its signals in `seen`, and answers when the test lets it. */
function blog(side) {
  side.started = createGate()
  side.answer = createGate()
  async function slow(_, __, { request }, info) {
    side.seen.push(request.signal, info.signal)
    side.started.open()
    await side.answer.opened
    return { id: '1' }
  }
  return {
    typeDefs: 'type Query { slow: Post } type Mutation { slow: Post }',
    resolvers: { Query: { slow }, Mutation: { slow } },
  }
}

/** Disconnects while `slow` runs, and lets it answer once the server has seen that. */
async function leaveDuring(side, name) {
  const { url, body } = side.requestFor(name)
  const controller = new AbortController()
  const closed = new Promise(resolve => side.server.once('request', (_, response) => response.on('close', resolve)))
  const headers = { 'content-type': 'application/json' }
  const reply = fetch(url, { method: 'POST', headers, body, signal: controller.signal }).catch(() => {})
  await side.started.opened
  controller.abort()
  await Promise.all([reply, closed])
  // A whole request gives whatever is still to run the time to do so.
  await side.run('Hello')
  side.answer.open()
  await side.run('Hello')
}

const abortedOf = ({ seen: [request, info] }) => ({ request: request.aborted, info: info?.aborted })
const callsOf = ({ calls }) => calls.filter(call => call !== 'Query.hello')

describe.each(APPS_AND_ROUTES)('with %s, at the %s route', (app, route) => {
  describe.each([true, false])('useExecutionCancellation, with `jit: %s`,', (jit) => {
    const plugins = () => [useExecutionCancellation()]
    const setUp = () => startBoth({ app, route, documents, blog, plugins, server: { jit } })

    it('aborts the signals, and runs no field below, when the client leaves', async () => {
      const { expectBoth } = await setUp()
      await expectBoth(async (side) => {
        await leaveDuring(side, 'Slow')
        return { aborted: abortedOf(side), calls: callsOf(side) }
      }, { aborted: { request: true, info: true }, calls: ['Query.slow'] })
    })

    it('runs no later mutation when the client leaves', async () => {
      const { expectBoth } = await setUp()
      await expectBoth(async (side) => {
        await leaveDuring(side, 'SlowThenRestock')
        return callsOf(side)
      }, ['Mutation.slow'])
    })

    it('aborts no signal after a normal reply', async () => {
      const { expectBoth } = await setUp()
      await expectBoth(async (side) => {
        side.answer.open()
        const { body } = await side.run('Slow')
        await side.run('Hello')
        return { data: body.data, aborted: abortedOf(side) }
      }, { data: { slow: { draft: 'Draft 1' } }, aborted: { request: false, info: false } })
    })
  })

  it('`onDispose` runs once when the server stops, which waits for it', async () => {
    const plugins = ({ seen }) => [{
      async onDispose() {
        await nextTurn()
        seen.push('disposed')
      },
    }]
    const { expectBoth } = await startBoth({ app, route, documents, blog, plugins })
    await expectBoth(async ({ run, stop, seen }) => {
      await run('Hello')
      await run('Hello')
      const before = [...seen]
      await stop()
      return { before, after: [...seen] }
    }, { before: [], after: ['disposed'] })
  })
})
