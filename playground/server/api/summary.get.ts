export default defineEventHandler(async (event) => {
  const { data, error } = await useServerGraphQLQuery(event, 'Summary')
  if (!data) throw createError({ status: 502, message: error?.message })
  const prices = data.products.items.map(product => product.price)
  return { greeting: data.hello, products: prices.length, cheapest: Math.min(...prices) }
})
