import type { TypedDocumentNode } from '@graphql-typed-document-node/core'

/** A document of `#graphql/registry`. A client can send its `documentId` in place of its text. */
export type OperationDocument<Result, Variables> = TypedDocumentNode<Result, Variables> & { readonly documentId: string }
