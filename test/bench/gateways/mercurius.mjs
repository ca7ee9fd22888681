import process from 'node:process'
import gateway from '@mercuriusjs/gateway'
import Fastify from 'fastify'
import { SERVICES } from '../apps/shop.mjs'

const services = Object.keys(SERVICES).map(name => ({ name, url: `${process.env.SERVICES}/federation1/${name}` }))
await Fastify()
  .register(gateway, { gateway: { services }, jit: 1 })
  .listen({ port: Number(process.env.PORT), host: '127.0.0.1' })
console.log('Listening')
