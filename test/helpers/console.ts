import { afterEach, beforeEach, expect, vi } from 'vitest'

const lines = []

/** What was logged since the last call. A test that logs without asking for it fails. */
export function takeLogs() {
  return (globalThis.logged ?? lines).splice(0).join('\n')
}

if (!globalThis.logged) {
  globalThis.logged = lines
  beforeEach(() => {
    for (const level of ['error', 'warn', 'log', 'info']) {
      vi.spyOn(console, level).mockImplementation((...args) => lines.push(args.map(arg => arg instanceof Error ? arg.message : arg).join(' ')))
    }
  })
  afterEach(() => expect(takeLogs()).toBe(''))
}
