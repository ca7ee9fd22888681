// Checked inside the app of docs/in-code.md. Nothing here runs.
import type { ResultOf, VariablesOf } from '#graphql/registry'

type Equal<A, B> = (<T>() => T extends A ? 1 : 2) extends (<T>() => T extends B ? 1 : 2) ? true : false
declare function holds<_ extends true>(): void

const Title = graphql(`fragment TitleOnly on Post { title }`)
const Named = graphql(`
  fragment Name on Author { name }
  query Named($text: String!) { search(text: $text) { ...Name } }
`)

holds<Equal<typeof Named, 'Named'>>()
holds<Equal<ResultOf<typeof Title>, { title: string }>>()
holds<Equal<VariablesOf<typeof Named>, { text: string }>>()
holds<Equal<ResultOf<typeof PostList>, { posts: { id: string, title: string, comments: { text: string }[] }[] }>>()
holds<Equal<ResultOf<typeof Runs>, { runs: number }>>()
holds<Equal<
  ResultOf<typeof Search>['search'][number],
  { __typename: 'Post', title: string } | { __typename: 'Author', name: string }
>>()

export async function calls() {
  const { data } = await useGraphQLQuery(PostList)
  // @ts-expect-error It is not selected.
  void data.value?.posts[0]?.author
  // @ts-expect-error `text` is required.
  useGraphQLQuery(Search)
  // @ts-expect-error The variables are typed.
  useGraphQLQuery(Named, { text: 1 })
  // @ts-expect-error A mutation is no query.
  useGraphQLQuery(AddPost, { title: '' })
  // @ts-expect-error A fragment is no operation.
  useGraphQLQuery(Title)
  // @ts-expect-error It is private.
  useGraphQLQuery('Authors')

  useGraphQLMutation(AddPost, {
    invalidates: [PostList, Named],
    optimistic: (cache, { title }) => cache.write(PostList, {}, { posts: [{ id: '', title, comments: [] }] }),
  })
  await useGraphQLCache().invalidate(Search, { text: '' })
  const _found = await fetchGraphQLQuery(selectQuery('posts', { id: true, title: false } as const))
  holds<Equal<typeof _found.data, { posts: { id: string }[] } | undefined>>()
}
