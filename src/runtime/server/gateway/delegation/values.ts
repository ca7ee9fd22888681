import { defaultMergedResolver, isExternalObject } from '@graphql-tools/delegate'
import { markPlain } from '../../core/source-rules'
import { actsAsDefault } from '../../execute/default-resolvers'
import type { Resolver } from '../../execute/state'

/** Reads a field of a value that came by delegation. For any other value, it is the default resolver. */
export const readDelegated = markPlain(actsAsDefault(defaultMergedResolver as Resolver, isExternalObject))
