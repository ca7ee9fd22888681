import { buildSchema } from 'graphql'
import { describe, expect, it } from 'vitest'
import { introspect } from '../../../../src/build/sources/introspect'
import { messageInText, quote } from '../../../../src/runtime/server/remote/excerpt'
import { takeLogs } from '../../../helpers/console'
import { codeOf, startGateway, subscribeTo } from '../../../helpers/gateway'
import { serve } from '../../../helpers/servers'

const schema = buildSchema('type Query { price: Int } type Subscription { tick: Int }')
const documents = 'query Price { price } subscription Tick { tick }'
const headers = { Authorization: 'Bearer sk-12345678' }

async function setUp(status, type, body) {
  const { url } = await serve((_, response) => response.writeHead(status, { 'content-type': type }).end(body))
  const gateway = await startGateway({ sources: { shop: { url, schema, headers } }, documents })
  return { ...gateway, remote: { name: 'shop', url, headers, timeout: 30_000 } }
}

describe('what a remote says in place of a GraphQL response', () => {
  const page = '<html><style>p { color: red }</style><script>let a</script>\n<h1>Invalid <b>API</b> key</h1></html>'
  it.each([
    [200, 'application/json', '{"errors":"Invalid API key"}', 'Invalid API key'],
    [401, 'application/json', '{"errors":["Invalid API key","Ask us"]}', 'Invalid API key; Ask us'],
    [400, 'application/json', '{"errors":{"message":"Invalid API key"}}', 'Invalid API key'],
    [422, 'application/json', '{"errors":{"key":["Invalid API key"]}}', 'key: Invalid API key'],
    [200, 'application/json', '{"error":{"code":7,"message":"Invalid API key"}}', 'Invalid API key'],
    [401, 'application/json', '{"error":"denied","error_description":"Invalid API key"}', 'denied; Invalid API key'],
    [403, 'application/json', '{"Message":"Invalid API key"}', 'Invalid API key'],
    [401, 'text/plain', 'Invalid API key sk-12345678\r\n', 'Invalid API key [hidden]'],
    [403, 'text/html', page, 'Invalid API key'],
  ])('is logged and not passed on: %i, %s, %s', async (status, type, body, said) => {
    const gateway = await setUp(status, type, body)
    const reply = await gateway.named('Price')
    const event = await (await subscribeTo(gateway, 'Tick')).next()

    const code = status === 401 ? 'UNAUTHENTICATED' : 'REMOTE_BAD_RESPONSE'
    expect([codeOf(reply), codeOf({ body: event })]).toEqual([code, code])
    expect(reply.text + JSON.stringify(event)).not.toContain('Invalid')
    expect(takeLogs().split('\n').map(line => line.split(' It said: ')[1])).toEqual([`"${said}"`, `"${said}"`])
    await expect(introspect(gateway.remote)).rejects.toThrow(`answered introspection with ${status}: "${said}".`)
  })

  it('is not said to lack `data` where only its status is wrong', async () => {
    const gateway = await setUp(403, 'application/json', '{"data":{"price":1}}')
    expect(codeOf(await gateway.named('Price'))).toBe('REMOTE_BAD_RESPONSE')
    expect(takeLogs()).toContain('(status 403). Cause: it has `data`, but no `errors`')
  })

  it.each([
    'event: next\ndata: {"errors":"Invalid API key"}',
    'event: next\ndata: Invalid API key',
    'event: error\ndata: {"message":"Invalid API key"}',
    'data: {"error":"Invalid API key"}',
  ])('is logged from the event %j', async (event) => {
    const { next } = await subscribeTo(await setUp(200, 'text/event-stream', `${event}\n\n`), 'Tick')
    expect(codeOf({ body: await next() })).toBe('REMOTE_BAD_RESPONSE')
    expect(takeLogs()).toMatch(/^[^\n]* It said: "Invalid API key"$/)
  })
})

describe('an excerpt', () => {
  const excerptOf = (text, request) => quote(messageInText(text), { url: '', headers: {}, ...request })

  it('is one short line with no control characters', () => {
    expect(excerptOf('a\n[graphql] b\u001B[31m\u202Ec')).toBe('"a [graphql] b [31m c"')
    expect(excerptOf('x'.repeat(1e6))).toBe(`"${'x'.repeat(300)}…"`)
  })

  it.each([
    '{"data":{"name":"Ada"}}',
    '[{"data":{"name":"Ada"}}]',
    '{"data":{"name":"Ada',
    '{"headers":{"cookie":"Ada"}}',
    `{"errors":${'['.repeat(5000)}"Ada"${']'.repeat(5000)}}`,
  ])('holds nothing of a body that has no complaint (%#)', (text) => {
    expect(excerptOf(text)).toBe('')
  })

  it('hides the request\'s cookies and the secrets in its URL, also where it is cut', () => {
    const request = { url: 'https://shop.example/?key=in-the-url', headers: { cookie: 'a=1; id=in-a-cookie' } }
    expect(excerptOf('1 in-the-url, in-a-cookie', request)).toBe('"1 [hidden], [hidden]"')
    expect(excerptOf(`${'x'.repeat(295)}in-a-cookie`, request)).toBe(`"${'x'.repeat(295)}[hidd…"`)
  })

  it.each([
    ['a key in the path', 'https://shop.example/api/SECRET123/x', 'Cannot POST /api/SECRET123/x'],
    ['an encoded key in the query', 'https://shop.example/?code=SECRET%2F1%3D', 'Cannot POST /?code=SECRET%2F1%3D'],
    ['a result after a warning', 'https://shop.example/', '<b>Deprecated</b>: x<br />{"data":{"login":"SECRET"}}'],
    ['an echo of the request', 'https://shop.example/', 'Cannot decode {"variables":{"password":"SECRET"}}'],
  ])('hides %s', (_, url, body) => {
    expect(excerptOf(body, { url, headers: {} })).toMatch(/^"(?:Cannot|Deprecated)(?!.*SECRET)/)
  })

  it('hides the URL\'s credentials as they were sent', () => {
    const request = { url: 'https://user:p%40ss@shop.example/', headers: {} }
    expect(excerptOf(`Bad: Basic ${btoa('user:p@ss')}`, request)).toBe('"Bad: Basic [hidden]"')
  })
})
