import { expectTypeOf } from 'vitest'
import type { TypedDocumentNode } from '@graphql-typed-document-node/core'
import type { PetKey, SizesQuery, SizesQueryVariables } from '#graphql/operations'
import { Size } from '#graphql/operations'
import type { QueryName, QueryResult, QueryVariables } from '#graphql/registry'
import { queries } from '#graphql/registry'
import { odd_CasingVariablesSchema } from '#graphql/zod'
import { selectQuery } from '#imports'

// This app's server auto-imports a `selectQuery` of its own.
expectTypeOf(useGraphQLQuery(selectQuery('serial')).data.value).toEqualTypeOf<{ serial: number } | undefined>()

expectTypeOf((await useGraphQLQuery('Hello')).data.value).toEqualTypeOf<{ hello: string } | undefined>()
expectTypeOf(useGraphQLQuery('Hello').error.value).toEqualTypeOf<InstanceType<typeof GraphQLRequestError> | undefined>()
expectTypeOf(useGraphQLQuery('Hello', {}, { transform: async ({ hello }) => hello.length, default: () => null }).data.value).toEqualTypeOf<number | null>()
expectTypeOf(useGraphQLQuery('Items', { list: '' }, { transform: ({ items }) => items, default: () => [] }).data.value).toEqualTypeOf<{ id: string, text: string }[]>()
expectTypeOf(useGraphQLQuery('Partial', {}, { pick: ['broken'] }).data.value).toEqualTypeOf<{ broken: string | null } | undefined>()
expectTypeOf((await fetchGraphQLQuery('NextDay', { day: '' })).data).toEqualTypeOf<{ nextDay: string } | undefined>()

useGraphQLQuery('Count', { tag: ref('') })
useGraphQLQuery('Count', { tag: computed(() => '') })
useGraphQLQuery('Count', ref({ tag: '' }))
useGraphQLQuery('Count', () => ({ tag: '' }))
useGraphQLQuery('odd_Casing', { key: { id: ref('') } })
// @ts-expect-error A ref inside has the wrong type.
useGraphQLQuery('odd_Casing', { key: { id: ref(true) } })
useGraphQLQuery('Me', undefined, { lazy: true })
// @ts-expect-error A required variable is missing.
useGraphQLQuery('Count')
// @ts-expect-error A variable has the wrong type.
useGraphQLQuery('Count', { tag: ref(1) })
// @ts-expect-error There is no such variable.
useGraphQLQuery('Me', { tag: '' })
// @ts-expect-error There is no such operation.
useGraphQLQuery('hello')
// @ts-expect-error It is a mutation.
useGraphQLQuery('Bump', { tag: '' })
// @ts-expect-error It is private.
useGraphQLQuery('Private')
// @ts-expect-error There is no such field.
useGraphQLQuery('Hello', {}, { pick: ['nope'] })

type Odd = QueryResult<'odd_Casing'>
expectTypeOf<Odd['pet']>().toEqualTypeOf<{ __typename: 'Cat', lives: number } | { __typename: 'Dog', size: 'SMALL' | 'LARGE' | null } | null>()
expectTypeOf<Odd['named']>().toEqualTypeOf<{ lives: number, name: string } | { name: string } | null>()
expectTypeOf<Odd['unmapped']>().toBeUnknown()
expectTypeOf<Size>().toEqualTypeOf<'SMALL' | 'LARGE'>()
expectTypeOf({ id: '' }).toExtend<PetKey>()
expectTypeOf({ id: '', name: '' }).not.toExtend<PetKey>()
expectTypeOf({}).not.toExtend<PetKey>()
expectTypeOf(odd_CasingVariablesSchema().parse({})).toExtend<QueryVariables<'odd_Casing'>>()
expectTypeOf(odd_CasingVariablesSchema().parse({}).key).not.toBeAny()
expectTypeOf(queries.Me).toExtend<TypedDocumentNode<{ me: string | null }, QueryVariables<'Me'>>>()

const { mutate } = useGraphQLMutation('AddItem', {
  invalidates: ['Items'],
  optimistic: (cache, { list, text }) => cache.write('Items', { list }, ({ items }) => ({ items: [...items, { id: '', text }] })),
  onSuccess: data => expectTypeOf(data).toEqualTypeOf<{ addItem: { text: string } }>(),
})
expectTypeOf((await mutate({ list: '', text: '' }, { a: '' })).data).toEqualTypeOf<{ addItem: { text: string } } | undefined>()
useGraphQLMutation('Upload').mutate({ input: { label: '', files: [new File([], '')] } })
// @ts-expect-error The variables are missing.
mutate()
// @ts-expect-error There is no such query.
useGraphQLMutation('Bump', { invalidates: ['Nope'] })

expectTypeOf(useGraphQLSubscription('Ticks', { tag: '' }).data.value).toEqualTypeOf<{ ticks: string } | undefined>()
expectTypeOf(useGraphQLInfiniteQuery('Pages', { list: '' }, { next: ({ page }) => page.cursor ? { after: page.cursor } : null }).pages.value).toEqualTypeOf<QueryResult<'Pages'>[]>()
expectTypeOf(useGraphQLCache().read('Hello')).toEqualTypeOf<{ hello: string } | undefined>()
// @ts-expect-error The data has the wrong shape.
useGraphQLCache().write('Hello', {}, { hello: 1 })
expectTypeOf((await useNuxtApp().$graphqlSSE()).iterate).toBeFunction()
useNuxtApp().hook('graphql:error', ({ error }) => void expectTypeOf(error.kind).toEqualTypeOf<'graphql' | 'network'>())

const maybe = ref<string>()
useGraphQLQuery('Count', { tag: maybe }, { enabled: () => !!maybe.value })
useGraphQLQuery('Count', () => ({ tag: maybe.value }), { enabled: computed(() => !!maybe.value) })
useGraphQLInfiniteQuery('Pages', { list: maybe }, { enabled: () => !!maybe.value, next: () => null })
const counted = useGraphQLQuery('Count', { tag: maybe }, { enabled: !!maybe.value, transform: ({ count }) => count })
expectTypeOf(counted.data.value).toEqualTypeOf<number | undefined>()
// @ts-expect-error Nothing keeps it from running with no value.
useGraphQLQuery('Count', { tag: maybe })
// @ts-expect-error The same holds here.
useGraphQLQuery('Count', { tag: maybe }, { lazy: true })
// @ts-expect-error The variable must still be named.
useGraphQLQuery('Count', {}, { enabled: () => !!maybe.value })
useGraphQLQuery('Me', {}, { method: 'POST', refetchOn: ['focus'], cache: { ttl: 0, staleWhileRevalidate: 1 } })

const api = useGraphQL()
expectTypeOf((await api.query('Hello')).data).toEqualTypeOf<{ hello: string } | undefined>()
expectTypeOf((await api.query('Hello')).extensions?.other).toBeUnknown()
expectTypeOf((await api.query('Hello')).extensions?.remotes?.shop).toEqualTypeOf<Record<string, unknown> | undefined>()
expectTypeOf(await api.query('Hello', {}, { throws: true })).toEqualTypeOf<{ hello: string }>()
expectTypeOf(await api.query('Hello', {}, { throws: true, transform: ({ hello }) => hello })).toEqualTypeOf<string>()
expectTypeOf((await api.query('Hello', {}, { default: () => null })).data).toEqualTypeOf<{ hello: string } | null>()
expectTypeOf((await api.mutate('Bump', { tag: '' })).data).toEqualTypeOf<{ bump: number } | undefined>()
expectTypeOf(await api.mutate('Bump', { tag: '' }, {
  throws: true,
  onSuccess: ({ bump }, { tag }) => tag.repeat(bump),
})).toEqualTypeOf<{ bump: number }>()
expectTypeOf(api.cache.read('Hello')).toEqualTypeOf<{ hello: string } | undefined>()
// @ts-expect-error A required variable is missing.
api.prefetch('Count')
// @ts-expect-error It is a query.
api.mutate('Hello')
useNuxtApp().hook('graphql:response', ({ duration }) => void expectTypeOf(duration).toBeNumber())

expectTypeOf(useGraphQLQuery('sizes', { among: Size.Small }).data.value).toEqualTypeOf<SizesQuery | undefined>()
useGraphQLQuery('sizes', { among: ['SMALL', Size.Large] })
useGraphQLQuery('sizes', { among: ref<Size | Size[]>('SMALL') })
useGraphQLQuery('sizes', { among: ref<Size>() }, { enabled: () => true })
api.query('sizes', { among: 'SMALL' })
api.cache.invalidate('sizes', { among: 'SMALL' })
// @ts-expect-error It is no size.
useGraphQLQuery('sizes', { among: 'HUGE' })
// @ts-expect-error This would be taken for two rows.
useGraphQLQuery('sizes', { among: [], grid: [1, 2] })
expectTypeOf<SizesQueryVariables['among']>().toEqualTypeOf<Size[]>()
export function invalidateAny<Name extends QueryName>(name: Name, variables: QueryVariables<Name>) {
  return api.cache.invalidate(name, variables)
}

useGraphQLMutation('Stock').mutate({ sizes: 'SMALL' })
useGraphQLMutation('Stock', { onSuccess: data => data.stock, onError() {} }).mutate({ sizes: 'SMALL' })
api.mutate('Stock', { sizes: 'SMALL' }, { throws: true, onSuccess: data => data.stock })
const reading = useGraphQLMutation('Stock', {
  onSuccess: (_, { sizes }) => expectTypeOf(sizes).toEqualTypeOf<Size[]>(),
})
reading.mutate({ sizes: ['SMALL'] })
// @ts-expect-error The callback would get a string for its list.
reading.mutate({ sizes: 'SMALL' })
// @ts-expect-error The same holds here.
api.mutate('Stock', { sizes: 'SMALL' }, { optimistic: (_, { sizes }) => sizes.map(String) })
// @ts-expect-error There is no such option.
useGraphQLMutation('Stock', { onSucess() {} })
