import { defineConfig } from 'vitest/config'

// Vite would load graphql's ES build for our code, and Node its CommonJS build for every dependency.
const resolve = { alias: [{ find: /^graphql$/, replacement: 'graphql/index.js' }] }

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      { resolve, test: { name: 'unit', include: ['test/unit/**/*.test.ts'], testTimeout: 60_000, setupFiles: ['test/helpers/console.ts'], expect: { poll: { timeout: 10_000 } } } },
      {
        resolve,
        test: {
          name: 'e2e',
          include: ['test/{e2e,types}/**/*.test.ts'],
          globalSetup: ['test/helpers/setup.ts'],
          testTimeout: 120_000,
          hookTimeout: 600_000,
          expect: { poll: { timeout: 20_000 } },
          // After the unit tests, whose timeouts a build beside them would upset.
          sequence: { groupOrder: 1 },
        },
      },
    ],
  },
})
