import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { partsNamedIn } from '../../../src/build/nuxt/optional-parts'
import { ROOT } from '../../helpers/files'

it.each([
  [`useGraphQLQuery('A', {}, { pollInterval, getCachedData, middleware })`, ['cached-data', 'middleware', 'polling']],
  [`useGraphQLMutation('A', { optimistic() {} })`, ['optimistic']],
  [`nuxtApp.hook('graphql:error', ({ retry }) => retry())`, ['outcome-hooks']],
  [`nuxtApp.hook('graphql:response', stop)`, ['outcome-hooks']],
  [`useGraphQLQuery('A', {}, { refetchOn: ['focus'] })`, ['refetch-on']],
  [`useGraphQLQuery('A')`, []],
  [`useAsyncData(load, { getCachedData })`, []],
])('finds the parts that %s needs', (code, parts) => {
  expect(partsNamedIn(code)).toEqual(parts)
  expect(parts.filter(part => !existsSync(join(ROOT, `src/runtime/app/optional/${part}.ts`)))).toEqual([])
})
