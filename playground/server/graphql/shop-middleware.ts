import { SHOP_KEY, shopURL } from '../shop/server'

export default defineRemoteMiddleware({
  async onRequest({ fetchOptions }) {
    return { url: await shopURL(), headers: { ...fetchOptions.headers, 'x-api-key': SHOP_KEY } }
  },
})
