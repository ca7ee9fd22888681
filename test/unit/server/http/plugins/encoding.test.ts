import { request as httpRequest } from 'node:http'
import { buffer } from 'node:stream/consumers'
import { gunzipSync, gzipSync } from 'node:zlib'
import { useContentEncoding } from '@whatwg-node/server'
import { describe, expect, it } from 'vitest'
import { codeOf } from '../../../../helpers/gateway'
import { APPS, outcomeOf, startBoth } from '../../../../helpers/plugins'

const documents = `
  query Hello { hello(name: "Zoë 🎉") }
  query Product { product { name } }`
const DATA = { Hello: { hello: 'Hello, Zoë 🎉' }, Product: { product: { name: 'Lamp' } } }
const GZIP = { 'accept-encoding': 'gzip' }

/** Unlike `fetch`, this asks for no encoding by itself, and decodes only what is labelled as gzip and is gzip. */
async function postBytes({ url, body }, headers) {
  const response = await new Promise((resolve, reject) => {
    const options = { method: 'POST', headers: { 'content-type': 'application/json', ...headers } }
    httpRequest(url, options, resolve).on('error', reject).end(body)
  })
  const encoding = response.headers['content-encoding']
  const bytes = await buffer(response)
  return { status: response.statusCode, encoding, body: JSON.parse(encoding === 'gzip' ? gunzipSync(bytes) : bytes) }
}

describe.each(APPS)('useContentEncoding with %s', (app) => {
  const setUp = settings => startBoth({ app, documents, plugins: () => [useContentEncoding()], ...settings })

  describe.each(['endpoint', 'named'])('at the %s route', (route) => {
    it.each(['Hello', 'Product'])('compresses the reply to %s when asked', async (name) => {
      const { expectBoth } = await setUp({ route })
      await expectBoth(({ requestFor }) => postBytes(requestFor(name), GZIP), {
        status: 200,
        encoding: 'gzip',
        body: { data: DATA[name] },
      })
    })

    it('leaves the reply plain when not asked', async () => {
      const { expectBoth } = await setUp({ route })
      await expectBoth(({ requestFor }) => postBytes(requestFor('Hello')), { status: 200, body: { data: DATA.Hello } })
    })
  })

  it.each(['Hello', 'Product'])('gives the data of %s in process, though the visitor accepts gzip', async (name) => {
    const { expectBoth } = await setUp({ route: 'inProcess' })
    await expectBoth(async ({ run }) => outcomeOf(await run(name, {}, GZIP)), { data: DATA[name] })
  })

  describe('and a gzip body at the endpoint', () => {
    const server = { limits: { bodyBytes: 2000 } }
    function postGreeting({ url }, name) {
      const params = { query: 'query ($name: String) { hello(name: $name) }', variables: { name } }
      return postBytes({ url, body: gzipSync(JSON.stringify(params)) }, { 'content-encoding': 'gzip' })
    }

    it('reads it', async () => {
      const { expectBoth } = await setUp({ server })
      await expectBoth(side => postGreeting(side, 'Zoë 🎉'), { status: 200, body: { data: DATA.Hello } })
    })

    it('refuses one that inflates past `limits.bodyBytes`', async () => {
      const { gateway } = await setUp({ server })
      const reply = await postGreeting(gateway, 'x'.repeat(20_000))
      expect([reply.status, codeOf(reply), gateway.calls]).toEqual([413, 'LIMIT_EXCEEDED', []])
    })
  })

  it.each(['named', 'inProcess'])('keeps a plain-text refusal readable at the %s route', async (route) => {
    const refuse = {
      onRequest: ({ endResponse, fetchAPI }) => endResponse(new fetchAPI.Response('Sign in', { status: 401 })),
    }
    const { yoga, gateway } = await setUp({ route, plugins: () => [useContentEncoding(), refuse] })
    expect(await yoga.run('Hello', {}, GZIP), 'Yoga alone').toMatchObject({ status: 401, text: 'Sign in' })
    expect(await postBytes(gateway.requestFor('Hello'), GZIP)).toMatchObject({
      status: 401,
      body: { errors: [{ message: 'Sign in', extensions: { code: 'REQUEST_REFUSED' } }] },
    })
  })
})
