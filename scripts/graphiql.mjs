// Renders GraphiQL into one compressed page for the package to ship. Its npm package cannot be a dependency: it requires Yoga 5.
import { mkdirSync, writeFileSync } from 'node:fs'
import { gzipSync } from 'node:zlib'
import { renderGraphiQL } from '@graphql-yoga/render-graphiql'

const page = renderGraphiQL('GRAPHIQL_OPTIONS').replace('<head>', '<head><!-- GraphiQL and Yoga GraphiQL: MIT licence, © GraphQL Contributors and The Guild. -->')
mkdirSync('assets/graphiql', { recursive: true })
writeFileSync('assets/graphiql/page.html.gz', gzipSync(page))
