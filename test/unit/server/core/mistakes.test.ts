import { parse } from 'graphql'
import { expect, it } from 'vitest'
import { findMistakes } from '../../../../src/runtime/server/core/mistakes'
import { toAttempt } from '../../../../src/runtime/shared/mistakes'

const catalog = {
  operations: [
    { name: 'Post', type: 'query', private: false, file: 'app/post.gql', variables: ['id', 'draft'] },
    { name: 'Audit', type: 'query', private: true, file: 'server/audit.gql', variables: [] },
    { name: 'Posted', type: 'subscription', private: false, file: 'app/post.gql', variables: [] },
  ],
  leftOut: [
    { name: 'Broken', file: 'app/broken.gql', isMatched: true },
    { name: 'Outside', file: 'lib/outside.gql', isMatched: false },
  ],
}

const mistakesOf = (name, variables = {}, from = 'page', errors = []) =>
  findMistakes(toAttempt({ name, type: 'query', variables }, from, errors), catalog)

it('finds nothing wrong with a right call', () => {
  const fieldError = { message: 'Variable "$id" is a phrase of this resolver.', path: ['post'] }
  expect([mistakesOf('Post', { id: 1, other: undefined }, 'page', [fieldError]), mistakesOf('Audit', {}, 'server')])
    .toEqual([[], []])
})

it.each([
  [['post'], 'There is no operation "post". Did you mean "Post"'],
  [['Audi'], 'There is no operation "Audi". Write it in a `.gql` file'],
  [['Audi', {}, 'server'], 'Did you mean "Audit"?'],
  [['Broken'], '"Broken" in app/broken.gql is left out.'],
  [['Outside'], 'does not match. Add a pattern for that file.'],
  [['Posted', {}, 'server'], 'Only the browser can subscribe.'],
  [['Posted', {}, 'cache'], 'Only queries are cached and refreshed.'],
  [['Audit', {}, 'cache'], 'is private'],
  [['Post', { ID: 1 }, 'cache'], 'so the cache has no result for it. Did you mean "id"?'],
  [[parse('fragment F on T { a } query Post { ...F }')], 'and pass \'Post\''],
  [['{ post }'], 'and pass its name'],
  [[undefined], 'must be a string, and this call has none'],
  [[{ operation: 'Post' }], 'this call has an object'],
  [['Post', { variables: { id: 1 } }], 'with no `variables` around them'],
  [['Post', { lazy: true }], 'Options come after the variables'],
  [['Post', { slug: '' }], 'Declare it in app/post.gql'],
])('explains %j', (args, text) => {
  expect(mistakesOf(...args)).toEqual([expect.stringContaining(text)])
})
