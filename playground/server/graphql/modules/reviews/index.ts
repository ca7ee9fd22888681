const STARS: Record<string, number[]> = { 1: [5, 5, 4], 2: [5, 4], 3: [4, 4, 3, 5], 5: [5], 6: [3, 4], 7: [5, 5] }
const reviews = Object.entries(STARS).flatMap(([productId, all]) => all.map(stars => ({ productId, stars })))

export default defineGraphQLModule({
  resolvers: { Query: { latestReview: () => reviews.at(-1) ?? null } },
  loaders: {
    // One call for a whole page of products.
    reviewsOf: (ids: readonly string[]) => ids.map(id => reviews.filter(review => review.productId === id)),
  },
})
