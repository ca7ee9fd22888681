import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { createSchema, createYoga } from 'graphql-yoga'

const products = [
  ['Moka pot', '☕', 3400], ['Cast-iron pan', '🍳', 4900], ['Teapot', '🫖', 2800], ['Bread knife', '🔪', 3900],
  ['Honey jar', '🍯', 900], ['Salt mill', '🧂', 1500], ['Noodle bowl', '🍜', 1200], ['Chopsticks', '🥢', 600],
  ['Pie dish', '🥧', 2100], ['Lunch box', '🍱', 1800],
].map(([name, emoji, price], index) => ({ id: String(index + 1), name, emoji, price }))

export const SHOP_KEY = 'playground-key'

async function start(): Promise<string> {
  const typeDefs = Buffer.from((await useStorage('assets:shop').getItemRaw<Uint8Array>('shop.graphql'))!).toString()
  const yoga = createYoga({
    logging: false,
    schema: createSchema({
      typeDefs,
      resolvers: {
        Query: {
          product: (_, { id }) => products.find(product => product.id === id),
          products(_, { first, after }) {
            const from = Number(after ?? 0)
            const items = products.slice(from, from + first)
            return { items, nextCursor: from + first < products.length ? items.at(-1)?.id : null }
          },
        },
      },
    }),
  })

  const server = createServer((request, response) => request.headers['x-api-key'] === SHOP_KEY ? yoga(request, response) : response.writeHead(401).end())
  await new Promise<void>(resolve => server.unref().listen(0, '127.0.0.1', resolve))
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/graphql`
}

let url: Promise<string> | undefined

/** A second, real GraphQL server on loopback. It stands for someone else's API, and wants a key. */
export function shopURL(): Promise<string> {
  return url ??= start()
}
