// The remote. It remembers its answers, so that it is never what limits a contender.
import { createServer } from 'node:http'
import process from 'node:process'
import { graphql } from 'graphql'
import { createSchema } from 'graphql-yoga'
import { feedSchema } from './feed.mjs'

const schema = createSchema(feedSchema('Remote'))
const answers = new Map()

createServer((request, response) => {
  let body = ''
  request.on('data', chunk => body += chunk).on('end', async () => {
    if (!answers.has(body)) {
      const { query, variables } = JSON.parse(body)
      answers.set(body, Buffer.from(JSON.stringify(await graphql({ schema, source: query, variableValues: variables }))))
    }
    response.setHeader('content-type', 'application/json').end(answers.get(body))
  })
}).listen(process.env.PORT, '127.0.0.1', () => console.log('Listening')).keepAliveTimeout = 600_000
