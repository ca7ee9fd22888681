// From what a mock gives or throws to what the server would have sent.
import { refusalOf } from '../../server/core/refusals'
import type { Outcome } from '../../shared/error'
import { toOutcome } from '../../shared/error'
import { isRecord, toJSON } from '../../shared/records'
import type { GraphQLErrorEntry } from '../../shared/wire'
import type { MockReply } from './types'

export const TEST_ENDED = 'The test ended before the reply came.'

const replies = new WeakSet<object>()

export function reply(given: MockReply): MockReply {
  const marked = { ...given }
  replies.add(marked)
  return marked
}

export function isReply(answer: unknown): answer is MockReply {
  return replies.has(answer as object)
}

export function toReply(answer: unknown): MockReply {
  if (isReply(answer)) return answer
  if (isRecord(answer)) return { data: answer }
  throw new TypeError(`It gave ${toJSON(answer)}, and must give the operation's data, or \`reply({ … })\`.`)
}

export function replyWithError(thrown: unknown): MockReply {
  const { message = String(thrown), extensions: own } = Object(thrown) as Partial<GraphQLErrorEntry>
  const extensions = own ?? (thrown instanceof Error ? refusalOf(thrown) : undefined)
  return { errors: [{ message, extensions }] }
}

/** Through JSON, so that the app shares no object with the mock. `types` are what makes queries refresh. */
export async function deliver({ delay, status = 200, ...body }: MockReply, types: string[]): Promise<Outcome> {
  const text = toJSON({ ...body, extensions: { ...body.extensions, types } })
  if (delay) await new Promise(resolve => setTimeout(resolve, delay))
  return toOutcome(text, status)
}
