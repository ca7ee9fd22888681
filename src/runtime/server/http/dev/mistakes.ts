import { toOutcome } from '../../../shared/error'
import type { Attempt } from '../../../shared/mistakes'
import { toAttempt } from '../../../shared/mistakes'
import type { BridgeAnswer, Call } from '../../../shared/wire'
import type { Catalog } from '../../core/mistakes'
import { findMistakes } from '../../core/mistakes'
import type { OwnOperations } from '../../core/operations'
import type { InProcess } from '../in-process'

/** Logs what is wrong with the calls of SSR and the server utils. A page takes that on to the browser. */
export function loggingMistakes(inProcess: InProcess, catalogOf: () => Catalog): InProcess {
  function review(call: Call, from: Attempt['from'], answer: BridgeAnswer): BridgeAnswer {
    const { error } = toOutcome(answer.body, answer.status)
    const mistakes = findMistakes(toAttempt(call, from, error?.errors), catalogOf())
    for (const mistake of mistakes) console.error(`[graphql] ${mistake}`)
    return { ...answer, mistakes }
  }

  return {
    ...inProcess,
    call: async (request, call, from) => review(call, from, await inProcess.call(request, withTextName(call), from)),
    callFromPage: async (request, call, withNewCookies) =>
      review(call, 'page', await inProcess.callFromPage(request, withTextName(call), withNewCookies)),
  }
}

/** A document in place of the name is then an unknown name, as it is from the browser. */
function withTextName(call: Call): Call {
  return { ...call, name: String(call.name) }
}

export function catalogOf(operations: OwnOperations, leftOut: Catalog['leftOut']): Catalog {
  const known = operations.records().map(record => ({ ...record, file: record.file!, variables: record.variables! }))
  return { operations: known, leftOut }
}
