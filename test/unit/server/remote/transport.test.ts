import { Buffer } from 'node:buffer'
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib'
import { expect, it, onTestFinished, vi } from 'vitest'
import { PassingMap } from '../../../../src/runtime/server/core/passing-map'
import { createNodeTransport } from '../../../../src/runtime/server/remote/node-transport'
import { serve } from '../../../helpers/servers'

const post = (url, headers = {}, maxBytes = 1000) =>
  createNodeTransport()({ url, method: 'POST', headers, body: '{}' }, maxBytes).done

const serveEcho = () => serve((request, response) => response.end(JSON.stringify(request.headers)))

it('calls through the dispatcher of `fetch`', async () => {
  const { url } = await serveEcho()
  await fetch(url)
  const dispatch = vi.spyOn(globalThis[Symbol.for('undici.globalDispatcher.1')], 'dispatch')
  onTestFinished(() => dispatch.mockRestore())
  expect(await post(`${url}/graphql?a=1`)).toMatchObject({ status: 200 })
  expect(dispatch.mock.calls.map(([{ origin, path }]) => origin + path)).toEqual([`${url}/graphql?a=1`])
})

it('sends a URL\'s credentials as a header, and no header of the visitor\'s connection', async () => {
  const { url } = await serveEcho()
  const copied = { 'transfer-encoding': 'chunked', 'connection': 'upgrade', 'x-user': 'ada' }
  const { text } = await post(url.replace('//', '//ada:p%40ss@'), copied)
  expect(JSON.parse(text))
    .toMatchObject({ 'authorization': `Basic ${btoa('ada:p@ss')}`, 'connection': 'keep-alive', 'x-user': 'ada' })
})

it.each([
  ['gzip', gzipSync],
  ['deflate', deflateSync],
  ['br', brotliCompressSync],
])('reads %s, within the limit', async (name, compress) => {
  const body = compress(Buffer.alloc(500, 'a'))
  const { url } = await serve((_, response) => response.writeHead(200, { 'content-encoding': name }).end(body))
  expect((await post(url)).text).toBe('a'.repeat(500))
  await expect(post(url, {}, 499)).rejects.toMatchObject({ code: 'REMOTE_RESPONSE_TOO_LARGE' })
})

it('keeps a call in flight while many others come and go', () => {
  const flights = new PassingMap()
  flights.set('slow', 'reply')
  for (let key = 0; key < 200; key++) {
    flights.set(key, key)
    flights.delete(key)
  }
  expect([flights.get('slow'), flights.get(199)]).toEqual(['reply', undefined])
})
