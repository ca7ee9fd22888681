// Answers the app's calls from the mocks.
import { vi } from 'vitest'
import { nextTick } from 'vue'
import type { Receiver, StandIn } from '../../app/transport/stand-in'
import { asSent } from '../../shared/as-sent'
import type { Outcome } from '../../shared/error'
import { networkFailure } from '../../shared/error'
import { canonical, toJSON } from '../../shared/records'
import type { Call, Variables } from '../../shared/wire'
import type { AppUnderTest } from '../app'
import { deliver, isFault, isReply, reply, replyWithError, toReply } from './answers'
import type { MockCall, MockReply } from './types'

export interface NetworkParts {
  operations: AppUnderTest['operations']
  /** Nothing for an operation with no mock. */
  mockOf: (name: string) => unknown
  /** For what must fail the test, however the app treats its error. */
  onProblem: (problem: Error) => void
}

export interface Network extends StandIn {
  calls: MockCall[]
  emit: (name: string, data: unknown, variables?: Variables) => Promise<void>
}

interface Stream {
  call: Call
  push: (event: unknown) => Promise<void>
}

export function createNetwork({ operations, mockOf, onProblem }: NetworkParts): Network {
  const calls: MockCall[] = []
  const streams = new Set<Stream>()
  const typesOf = (name: string): string[] => operations.find(operation => operation.name === name)?.types ?? []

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

    const isKnown = operations.some(known => known.name === name && known.type === type && !known.private)
    if (!isKnown) return fail(`The app has called "${name}", but has no public ${type} of that name.`)
    const mock = mockOf(name)
    if (mock === undefined) {
      return fail(`The ${type} "${name}" has no mock. Add \`mockGraphQL({ ${name}: … })\` before the app calls it.`)
    }
    return typeof mock === 'function' ? mock(variables, { headers, reply }) : mock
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

  return {
    calls,
    emit,
    connect,
    send: (call, signal) => Promise.race([aborted(signal).then(networkFailure), answer(call)]),
  }
}

function aborted(signal: AbortSignal | undefined): Promise<unknown> {
  return new Promise(resolve => signal?.addEventListener('abort', () => resolve(signal.reason)))
}
