import type { ProductResolvers } from '#graphql/resolvers'

export default {
  selectionSet: '{ id }',
  resolve: ({ id }, _, { loaders }) => loaders.reviewsOf.load(id),
} satisfies ProductResolvers['reviews']
