// What the module's Vite plugin tells the helpers of the app under test.
import type { Catalog } from '../server/core/mistakes'

export type KnownOperation = Catalog['operations'][number] & {
  /** Both name some of its variables. */
  lists: string[]
  required: string[]
  /** Those that it selects. */
  types: string[]
}

export interface AppUnderTest extends Catalog {
  operations: KnownOperation[]
  /** Has the server bundled, and gives the bundle's path. */
  locateServer: () => Promise<{ default: string }>
}

const NO_CONFIG = 'nuxt-graphql-stitch/testing needs the Vitest configuration of @nuxt/test-utils, from '
  + '`defineVitestConfig` or `defineVitestProject`, in an app that has the module.'

// @ts-expect-error The plugin supplies it.
const loading: Promise<AppUnderTest> = import('#graphql-stitch/testing')

export const app: AppUnderTest = await loading.catch((cause: unknown) => {
  const isUnresolved = String(cause).includes('#graphql-stitch/testing')
  throw isUnresolved ? new Error(NO_CONFIG, { cause }) : cause
})
