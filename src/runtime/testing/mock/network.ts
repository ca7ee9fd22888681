// Answers the app's calls from the mocks.
import { vi } from 'vitest'
import { nextTick } from 'vue'
import type { Receiver, StandIn } from '../../app/transport/stand-in'
import { findMistakes } from '../../server/core/mistakes'
import { asSent } from '../../shared/as-sent'
import type { Outcome } from '../../shared/error'
import { networkFailure } from '../../shared/error'
import { canonical, toJSON } from '../../shared/records'
import type { Call, Variables } from '../../shared/wire'
import type { AppUnderTest, KnownOperation } from '../app'
import { isFault } from '../faults'
import { deliver, isReply, reply, replyWithError, TEST_ENDED, toReply } from './answers'
import type { MockCall, MockReply } from './types'

export interface NetworkParts {
  catalog: AppUnderTest
  /** Nothing for an operation with no mock. */
  mockOf: (name: string) => unknown
  /** For what must fail the test, however the app treats its error. */
  onProblem: (problem: Error) => void
}

export interface Network extends StandIn {
  calls: MockCall[]
  emit: (name: string, data: unknown, variables?: Variables) => Promise<void>
  /** Fails those that still wait for their mock. The store ends the queries. */
  endMutations: () => void
}

interface Stream {
  call: Call
  push: (event: unknown) => Promise<void>
}

export function createNetwork({ catalog, mockOf, onProblem }: NetworkParts): Network {
  const calls: MockCall[] = []
  const streams = new Set<Stream>()
  let mutations = new AbortController()
  const operationOf = (name: string): KnownOperation | undefined => catalog.operations.find(each => each.name === name)
  const typesOf = (name: string): string[] => operationOf(name)?.types ?? []

  function fail(message: string, cause?: unknown): MockReply {
    onProblem(new Error(message, cause ? { cause } : undefined))
    return reply({ errors: [{ message }] })
  }

  function replyToThrown(name: string, thrown: unknown): MockReply {
    if (!isFault(thrown)) return reply(replyWithError(thrown))
    return fail(`The mock of "${name}" has failed. ${thrown.message}`, thrown)
  }

  /** Records the call, and gives what its mock does. */
  function ask({ name, type, variables: given, headers }: Call): unknown {
    const variables = asSent(given) as Variables
    calls.push({ name, variables, headers })

    const [mistake] = findMistakes({ name: String(name), type, from: 'page' }, catalog)
    if (mistake) return fail(mistake)
    const { required, lists } = operationOf(name)!
    const missing = required.find(variable => variables[variable] == null)
    if (missing) return fail(`The app has called "${name}" with no value for "${missing}". A server would refuse that.`)

    const mock = mockOf(name)
    if (mock === undefined) {
      return fail(`The ${type} "${name}" has no mock. Add \`mockGraphQL({ ${name}: … })\` before the app calls it.`)
    }
    return typeof mock === 'function' ? mock(withLists(variables, lists), { headers, reply }) : mock
  }

  async function answer(call: Call): Promise<Outcome> {
    try {
      return await deliver(toReply(await ask(call)), typesOf(call.name))
    }
    catch (thrown) {
      return deliver(replyToThrown(call.name, thrown), typesOf(call.name))
    }
  }

  /** Gives the stream's end, or nothing if it stays open. */
  async function play(stream: Stream, receiver: Receiver, signal?: AbortSignal): Promise<Outcome | undefined> {
    const { call } = stream
    try {
      const events = await ask(call)
      if (isReply(events)) return await deliver(events, [])
      if (!Array.isArray(events) && !(Symbol.asyncIterator in Object(events))) {
        throw new TypeError('A subscription takes a list of events, or an async iterable of them.')
      }
      if (signal?.aborted) return {}

      receiver.onOpen()
      streams.add(stream)
      for await (const event of events as AsyncIterable<unknown>) {
        if (signal?.aborted) break
        await stream.push(event)
      }
      return Array.isArray(events) ? undefined : {}
    }
    catch (thrown) {
      return deliver(replyToThrown(call.name, thrown), [])
    }
  }

  async function connect(call: Call, signal: AbortSignal | undefined, receiver: Receiver): Promise<Outcome> {
    const stream: Stream = {
      call,
      async push(event) {
        const outcome = await deliver(toReply(event), typesOf(call.name))
        if (!signal?.aborted) receiver.onResult(outcome)
      },
    }
    const leaving = aborted(signal).then((): Outcome => ({}))
    const playing = play(stream, receiver, signal).then(end => end ?? leaving)
    return Promise.race([leaving, playing]).finally(() => streams.delete(stream))
  }

  async function emit(name: string, data: unknown, variables: Variables = {}): Promise<void> {
    const isWanted = ({ call }: Stream): boolean => call.name === name
      && Object.entries(variables).every(([key, value]) => canonical(asSent(call.variables[key])) === canonical(value))

    // The code for streams loads with the first subscription.
    await vi.dynamicImportSettled()
    const open = await vi.waitFor(() => {
      const found = [...streams].filter(isWanted)
      if (!found.length) throw new Error(`No subscription "${name}" with the variables ${toJSON(variables)} is open.`)
      return found
    }, { interval: 5 })
    await Promise.all(open.map(stream => stream.push(data)))
    await nextTick()
  }

  function send(call: Call, signal = mutations.signal): Promise<Outcome> {
    return Promise.race([aborted(signal).then(networkFailure), answer(call)])
  }

  function endMutations(): void {
    mutations.abort(TEST_ENDED)
    mutations = new AbortController()
  }

  return { calls, emit, connect, send, endMutations }
}

/** A server takes one value for a list of one. */
function withLists(variables: Variables, lists: string[]): Variables {
  const single = lists.filter(name => variables[name] != null && !Array.isArray(variables[name]))
  return { ...variables, ...Object.fromEntries(single.map(name => [name, [variables[name]]])) }
}

function aborted(signal: AbortSignal | undefined): Promise<unknown> {
  return new Promise(resolve => signal?.addEventListener('abort', () => resolve(signal.reason)))
}
