import { readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import process from 'node:process'
import { createGatewayRuntime } from '@graphql-hive/gateway-runtime'

const gateway = createGatewayRuntime({ supergraph: readFileSync(process.env.SUPERGRAPH, 'utf8'), logging: false })
createServer(gateway).listen(process.env.PORT, '127.0.0.1', () => console.log('Listening'))
