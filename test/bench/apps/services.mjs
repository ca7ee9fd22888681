// The shop's services, in each of their forms. They remember their answers, and `/calls` counts their calls.
import { createServer } from 'node:http'
import process from 'node:process'
import { buildSchema, graphql } from 'graphql'
import { federation1SDL, PLAIN_REVIEWS, plainSDL, SERVICES, subgraphSDL } from './shop.mjs'

function asSubgraph({ types, root, entities }, sdl) {
  const schema = buildSchema(`
    ${types.replace(/@\w+(\(.*?\))?/g, '')}
    scalar _Any
    union _Entity = ${Object.keys(entities).join(' | ')}
    type _Service { sdl: String }
    ${types.includes('type Query') ? 'extend' : ''} type Query {
      _entities(representations: [_Any!]!): [_Entity]!
      _service: _Service
    }`)
  const find = given => ({ __typename: given.__typename, ...entities[given.__typename](given) })
  const _entities = ({ representations }) => representations.map(find)
  return { schema, rootValue: { ...root, _entities, _service: { sdl } } }
}

const endpoints = new Map([
  ['/plain/bare-reviews', { schema: buildSchema(PLAIN_REVIEWS), rootValue: SERVICES.reviews.root }],
  ...Object.entries(SERVICES).flatMap(([name, service]) => [
    [`/plain/${name}`, { schema: buildSchema(plainSDL(service)), rootValue: service.root }],
    [`/subgraph/${name}`, asSubgraph(service, subgraphSDL(service))],
    [`/federation1/${name}`, asSubgraph(service, federation1SDL(name))],
  ]),
])
const answers = new Map()
let calls = 0

createServer((request, response) => {
  if (request.url === '/calls') return response.end(String(calls))
  let body = ''
  request.on('data', chunk => body += chunk).on('end', async () => {
    const key = request.url + body
    calls++
    if (!answers.has(key)) {
      const { query, variables } = JSON.parse(body)
      const result = await graphql({ ...endpoints.get(request.url), source: query, variableValues: variables })
      answers.set(key, Buffer.from(JSON.stringify(result)))
    }
    response.setHeader('content-type', 'application/json').end(answers.get(key))
  })
}).listen(process.env.PORT, '127.0.0.1', () => console.log('Listening')).keepAliveTimeout = 600_000
