// `nuxt-graphql-stitch/testing`
export { mockGraphQL } from './mock/mock'
export type { GraphQLMock, GraphQLMocks, MockCall, MockReply, MockRequest } from './mock/types'
export { runGraphQL } from './run/run'
export type { RemoteStub, RunGraphQLOptions } from './run/types'
