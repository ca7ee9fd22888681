// Auto-imported, so that an app needs no copy of its own of the packages that the gateway delegates with.
export { batchDelegateToSchema as batchDelegateGraphQL } from '@graphql-tools/batch-delegate'
export { delegateToSchema as delegateGraphQL } from '@graphql-tools/delegate'
