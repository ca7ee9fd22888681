import { fileURLToPath } from 'node:url'
import graphql from '../src/module'

export default defineNuxtConfig({
  modules: [graphql],
  devtools: { enabled: false },
  app: { head: { title: 'nuxt-graphql-stitch', htmlAttrs: { lang: 'en' }, link: [{ rel: 'icon', href: 'data:,' }] } },
  alias: { 'nuxt-graphql-stitch/drizzle': fileURLToPath(new URL('../src/runtime/drizzle', import.meta.url)) },
  compatibilityDate: '2026-12-01',
  nitro: { serverAssets: [{ baseName: 'shop', dir: fileURLToPath(new URL('server/shop', import.meta.url)), pattern: '*.graphql' }] },
  graphql: {
    schemas: {
      local: { type: 'local', path: 'server/graphql/schema.ts' },
      orders: { type: 'local', path: 'server/graphql/orders.ts' },
      shop: {
        type: 'remote',
        // The shop gets a free port at start-up, so its middleware supplies the URL.
        sdl: 'server/shop/shop.graphql',
        middleware: 'server/graphql/shop-middleware.ts',
      },
    },
    codegen: { scalars: { File: 'File' } },
  },
})
