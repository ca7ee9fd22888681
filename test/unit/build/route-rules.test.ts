import { defu } from 'defu'
import { describe, expect, it } from 'vitest'
import { exemptOwnRoutes } from '../../../src/build/route-rules'

const ROUTES = ['/api/graphql', '/api/graphql/op/:name', '/api/graphql/stream', '/api/graphql/schema']
const SWR = { cache: { swr: true, maxAge: 60 } }

const exempt = (rules, prerendered = []) =>
  exemptOwnRoutes(rules, { endpoint: '/api/graphql', routes: ROUTES, prerendered })
const onEachRoute = rule => Object.fromEntries(ROUTES.map(route => [route, rule]))

describe('the module\'s routes', () => {
  it.each([
    '/**', '/api/**', '/API/**', '/api/*', '/:section/:slug', '/*/graphql/**', 'GET /**',
  ])('are exempt from %s', (key) => {
    expect(exempt({ [key]: SWR })).toEqual({ ...onEachRoute({ cache: false }), [key]: SWR })
  })

  it.each([
    [{ isr: 60 }, { isr: false }],
    [{ isr: { expiration: 60 } }, { isr: false }],
    [{ static: false }, { isr: false }],
    [{ prerender: true }, { prerender: false }],
    [
      { headers: { 'Cache-Control': 'public', 'Netlify-CDN-Cache-Control': 'max-age=9', 'x-frame-options': 'DENY' } },
      { headers: { 'Cache-Control': 'private, no-store', 'Netlify-CDN-Cache-Control': 'private, no-store' } },
    ],
    [{ headers: { 'x-accel-expires': '60' } }, { headers: { 'x-accel-expires': '0' } }],
  ])('answer %j with %j', (rule, exemption) => {
    expect(exempt({ '/**': rule })).toEqual({ ...onEachRoute(exemption), '/**': rule })
  })

  it.each([
    { '/blog/**': SWR },
    { '/': SWR, '/api': SWR },
    { '/api/graphql-docs/**': SWR },
    { '/**': { cache: false, headers: { 'x-frame-options': 'DENY' } } },
    { '/api/graphql/**': SWR },
  ])('get no rule beside %j', (rules) => {
    expect(exempt(structuredClone(rules))).toEqual(rules)
  })

  it('come before the other rules, and after those that name them', () => {
    expect(Object.keys(exempt({ '/:a/:b': SWR, '/api/graphql/op/Posts': SWR })))
      .toEqual(['/api/graphql/op/Posts', ...ROUTES, '/:a/:b'])
  })
})

describe('a rule that names the routes', () => {
  const OWN = { cache: { maxAge: 5 }, headers: { 'cache-control': 'max-age=5' } }
  const WILDCARD = { ...SWR, isr: 60, headers: { 'cache-control': 'public' } }
  const EXEMPT = { cache: false, isr: false, headers: { 'cache-control': 'private, no-store' } }

  it('is kept for one operation', () => {
    expect(exempt({ '/**': WILDCARD, '/api/graphql/op/Posts': OWN }))
      .toEqual({ '/**': WILDCARD, '/api/graphql/op/Posts': OWN, ...onEachRoute(EXEMPT) })
  })

  it('is not outranked where it is a wildcard itself', () => {
    const rules = exempt({ '/**': WILDCARD, '/api/graphql/op/**': OWN })
    expect([rules['/api/graphql/op/:name'], rules['/api/graphql']]).toEqual([defu(OWN, EXEMPT), EXEMPT])
  })

  it('gives way to a narrower one', () => {
    const rules = exempt({ '/**': SWR, '/api/graphql/schema': { cache: { maxAge: 1 } }, '/api/graphql/**': OWN })
    expect([rules['/api/graphql/schema'].cache, rules['/api/graphql'].cache]).toEqual([{ maxAge: 1 }, { maxAge: 5 }])
  })

  it('takes the exemption under its own pattern, beside its other keys', () => {
    const rules = exempt({ '/**': WILDCARD, '/api/graphql/op/*': { cors: true, headers: { 'x-a': '1' } } })
    expect(rules['/api/graphql/op/*']).toEqual({ ...EXEMPT, cors: true, headers: { ...EXEMPT.headers, 'x-a': '1' } })
    expect(rules).not.toHaveProperty(['/api/graphql/op/:name'])
  })

  it('may be an entry of `prerender.routes`', () => {
    const rules = exempt({ '/**': { prerender: true } }, ['/', '/api/graphql/op/Posts'])
    expect([rules['/api/graphql/op/Posts'], rules['/']]).toEqual([{ prerender: true }, undefined])
  })
})
