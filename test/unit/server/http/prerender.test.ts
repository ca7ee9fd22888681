import { buildSchema } from 'graphql'
import { expect, it } from 'vitest'
import { createPrerenderer } from '../../../../src/runtime/server/http/prerender'
import { takeLogs } from '../../../helpers/console'
import { startGateway } from '../../../helpers/gateway'
import { sendJSON, serveRemote } from '../../../helpers/servers'

it.each([
  ['fails a page whose remote refuses the build\'s key', { message: 'Bad key' }, [502]],
  ['keeps a page whose remote says in GraphQL that nobody is signed in', { errors: [{ message: 'Who?' }] }, []],
])('%s', async (_, body, expected) => {
  const shop = await serveRemote(buildSchema('type Query { me: String }'))
  shop.intercept = (_, response) => sendJSON(response, 401, body)
  const { named } = await startGateway({ sources: { shop }, documents: 'query Me { me }' })

  const statuses = []
  const page = { setStatus: status => statuses.push(status) }
  createPrerenderer({ sharesData: false }).review(page, { name: 'Me', variables: {} }, await named('Me'), 'page')
  expect(statuses).toEqual(expected)
  expect(takeLogs()).toContain('"Me"')
})
