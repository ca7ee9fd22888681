// Which mocks hold in which test.
import { afterAll, beforeAll, beforeEach, vi } from 'vitest'
import { standInHolder } from '../../app/transport/stand-in'
import { suggest } from '../../server/core/suggest'
import { app } from '../app'
import { createNetwork } from './network'
import { keepMounted, resetApp, watchMounts } from './reset'
import type { GraphQLMock, GraphQLMocks } from './types'

type Mocks = Record<string, unknown>

const hasApp = '__NUXT_VITEST_ENVIRONMENT__' in (globalThis.window ?? {})

let phase: 'collecting' | 'between tests' | 'in a test' = 'collecting'
/** Those of the file and of its `describe` blocks. They also answer what the app asks outside any test. */
const declared: Mocks[] = []
/** Those of the running test. A later one wins. */
let active: Mocks[] = []
let problems: Error[] = []

const network = createNetwork({
  catalog: app,
  mockOf(name) {
    const candidates = phase === 'in a test' ? active.toReversed() : declared
    return candidates.find(mocks => Object.hasOwn(mocks, name))?.[name]
  },
  onProblem(problem) {
    if (phase === 'in a test') problems.push(problem)
    else console.warn(`[graphql] Outside any test: ${problem.message}`)
  },
})

function beginTest(): void {
  phase = 'in a test'
  active = []
  problems = []
  network.calls.length = 0
  keepMounted()
}

async function endTest(): Promise<void> {
  try {
    // A call that waits for its code, as the first subscription does, still belongs to this test.
    await vi.dynamicImportSettled()
    // So does what the app does once its mutations have ended.
    network.endMutations()
    await vi.dynamicImportSettled()
    resetApp()
  }
  finally {
    phase = 'between tests'
  }
  const messages = new Set(problems.map(({ message }) => message))
  if (messages.size) throw new Error([...messages].join('\n'), { cause: problems[0]!.cause })
}

if (hasApp) {
  await watchMounts()
  standInHolder().__graphqlStandIn = network
  beforeAll(() => void (phase = 'between tests'))
  beforeEach(({ task, onTestFinished }) => {
    if (task.concurrent) throw new Error('Tests that share a Nuxt app and its mocks cannot be `concurrent`.')
    beginTest()
    onTestFinished(endTest)
  })
  afterAll(() => void delete standInHolder().__graphqlStandIn)
}

function checkNames(mocks: Mocks): void {
  const names = app.operations.filter(operation => !operation.private).map(({ name }) => name)
  for (const name of Object.keys(mocks)) {
    if (!names.includes(name)) throw new Error(`There is no public operation "${name}" to mock.${suggest(name, names)}`)
  }
}

/**
 * Answers the app's operations by name, until the test ends. At the top of a file or in a `describe`, it holds for
 * each test there.
 */
export function mockGraphQL(mocks: GraphQLMocks = {}): GraphQLMock {
  if (!hasApp) throw new Error('`mockGraphQL` needs the `nuxt` environment. Put the test under `test/nuxt`.')
  if (phase === 'between tests') {
    throw new Error('Call `mockGraphQL` in `describe` or `beforeEach`, not in `beforeAll`.')
  }
  checkNames(mocks)

  if (phase === 'in a test') {
    active.push(mocks)
  }
  else {
    declared.push(mocks)
    beforeEach(() => void active.push(mocks))
  }
  return { calls: network.calls, emit: network.emit }
}
