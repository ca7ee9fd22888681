// Auto-imported, so that an app needs no copy of its own of the packages that the gateway delegates with.
export { delegateToSchema as delegateGraphQL } from '@graphql-tools/delegate'
export { batchDelegate as batchDelegateGraphQL } from '../delegation/batches'
