import { defineConfig } from 'vitest/config'

// Vite would load graphql's ES build for our code, and Node its CommonJS build for every dependency.
const resolve = { alias: [{ find: /^graphql$/, replacement: 'graphql/index.js' }] }

export default defineConfig({
  test: {
    projects: [
      { resolve, test: { name: 'unit', include: ['test/unit/**/*.test.ts'], testTimeout: 30_000, setupFiles: ['test/helpers/console.ts'], sequence: { groupOrder: 0 } } },
      {
        resolve,
        test: {
          name: 'e2e',
          include: ['test/{e2e,types}/**/*.test.ts'],
          globalSetup: ['test/helpers/setup.ts'],
          // Builds need both cores.
          fileParallelism: false,
          testTimeout: 60_000,
          hookTimeout: 600_000,
          expect: { poll: { timeout: 15_000 } },
          sequence: { groupOrder: 1 },
        },
      },
    ],
  },
})
