import { GraphQLError } from 'graphql'
import type { Context } from '../core/caller'
import { CALLER } from '../core/caller'
import type { State } from './state'

const MAX_ITEMS = 100_000

/** The items of an async iterable. One that was written for `@stream` may never end. */
export async function drain(source: AsyncIterable<unknown>, { context, signal }: State): Promise<unknown[]> {
  const items: unknown[] = []
  let hasLeft = false
  const stopListening = (context as Context | undefined)?.[CALLER]?.onLeave(() => hasLeft = true)
  try {
    for await (const item of source) {
      // Never a part of the list, which a cache could take for the whole.
      if (hasLeft || signal?.aborted) throw new GraphQLError('The caller left before this list had ended.')
      if (items.length === MAX_ITEMS) {
        const message = `This list has over ${MAX_ITEMS} items. Ask for it in parts, with \`@stream\`.`
        throw new GraphQLError(message, { extensions: { code: 'LIMIT_EXCEEDED' } })
      }
      items.push(item)
    }
    return items
  }
  finally {
    stopListening?.()
  }
}
