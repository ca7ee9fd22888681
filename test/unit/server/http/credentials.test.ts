import { describe, expect, it } from 'vitest'
import { withoutCredentials } from '../../../../src/runtime/server/http/credentials'

const TOKEN = 'a-token-of-some-length'
const having = headers => ({ header: name => headers[name] })

describe('a header of a call in a cached render', () => {
  it.each([
    [{ cookie: 'a=1; token=ada' }, { authorization: 'Bearer ada' }],
    [{ cookie: 'a=1; token=ada' }, { cookie: 'token=ada' }],
    [{ cookie: `token=${TOKEN}` }, { 'x-session': `v1.${TOKEN}` }],
    [{ cookie: `auth=${encodeURIComponent(JSON.stringify({ access: TOKEN }))}` }, { 'x-session': TOKEN }],
    [{ authorization: `Bearer ${TOKEN}` }, { 'x-token': TOKEN }],
  ])('is dropped if the visitor sent %j and it is %j', (sent, header) => {
    expect(withoutCredentials({ ...header, 'x-app': 'web' }, having(sent), having({}))).toEqual({ 'x-app': 'web' })
  })

  it('stays if it is the app\'s own, whatever short cookies the visitor has', () => {
    const headers = { 'x-version': '1', 'authorization': 'Bearer storefront' }
    expect(withoutCredentials(headers, having({ cookie: 'seen=1; lang=e; odd=%' }), having({}))).toEqual(headers)
  })

  it('stays if the cache varies by the cookie that it repeats', () => {
    const sent = having({ cookie: `token=${TOKEN}` })
    expect(withoutCredentials({ authorization: TOKEN }, sent, sent)).toEqual({ authorization: TOKEN })
  })
})
