const STARS: Record<string, number[]> = { 1: [5, 5, 4], 2: [5, 4], 3: [4, 4, 3, 5], 5: [5], 6: [3, 4], 7: [5, 5] }

export default defineGraphQLModule({
  loaders: {
    // One call for a whole page of products.
    reviewsOf: (productIds: readonly string[]) => productIds.map(id => (STARS[id] ?? []).map(stars => ({ stars }))),
  },
})
