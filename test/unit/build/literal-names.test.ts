import { parseAst } from 'vite'
import { expect, it } from 'vitest'
import { findLiteralNames } from '../../../src/build/documents/literal-names'

const namesIn = code =>
  findLiteralNames(code, 'a.ts', parseAst).map(({ name, type, from }) => `${from} ${type} ${name}`)

it.each([
  [`useGraphQLQuery('A'); useGraphQLSubscription(\`B\`)`, ['page query A', 'page subscription B']],
  [`useServerGraphQLMutation(event, 'A')`, ['server mutation A']],
  [`useGraphQLMutation('A', { invalidates: ['B', other] })`, ['page mutation A', 'cache query B']],
  [`const api = useGraphQL(); api.mutate('A', { invalidates: ['B'] })`, ['page mutation A']],
  [`const api = useGraphQL(); () => _unref(api).prefetch('A')`, ['page query A']],
  [`const { query: ask, cache } = useGraphQL(); ask('A'); cache.read('B')`, ['page query A', 'cache query B']],
  [`useGraphQLCache().invalidate('A')`, ['cache query A']],
  [`const api: Api = useGraphQL()!; api.query('A' as never); <T>(a: T) => a`, ['page query A']],
])('finds the names in %s', (code, names) => {
  expect(namesIn(code)).toEqual(names)
})

it.each([
  `// useGraphQLQuery('A')`,
  `const text = "useGraphQLQuery('A')"`,
  'useGraphQLQuery(name); useGraphQLQuery(`A${suffix}`)',
  `const api = useGraphQL(); db.query('select 1')`,
  `const api = useGraphQL(); function other(api) { api.query('select 1') }`,
  `const { mutate } = useGraphQLMutation(name); mutate('A')`,
  `const api = useGraphQL(); api[query]('A')`,
  `useGraphQLQuery('A'); what no parser reads`,
])('finds none in %s', (code) => {
  expect(namesIn(code)).toEqual([])
})
