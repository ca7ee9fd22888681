import type { Breaker } from './breaker'
import { createBreaker } from './breaker'
import type { Incoming } from './exchange'
import { Failure } from './failure'

/** What one outcome says. With `call-failed`, the remote may be down, or this call may be too much for it. */
type Verdict = 'up' | 'down' | 'call-failed' | 'nothing'

/** The breakers of one URL. `kind` is the same for calls with equal documents and headers, and is slow to get. */
export interface Circuit {
  admits: (kind: () => string) => boolean
  record: (kind: () => string, outcome: Incoming | Failure) => void
}

// The connection was made, and then cut or overrun. Oversized headers and uploads end so.
const CUT_SHORT = new Set(['ECONNRESET', 'EPIPE', 'UND_ERR_SOCKET', 'UND_ERR_HEADERS_OVERFLOW'])

/** However often one kind of call fails, it shuts out only its own kind, and counts once against the others. */
export function createCircuit(settings: { failures: number, cooldown: number }): Circuit {
  const everyone = createBreaker(settings)
  const failingKinds = new Map<string, Breaker>()

  function recordFailedCall(kind: string): void {
    if (!failingKinds.has(kind)) {
      failingKinds.set(kind, createBreaker(settings))
      everyone.record(false)
    }
    failingKinds.get(kind)!.record(false)
  }

  return {
    admits(kind) {
      const own = failingKinds.size ? failingKinds.get(kind()) : undefined
      if (own && !own.admits()) return false
      return everyone.admits()
    },
    record(kind, outcome) {
      const verdict = outcome instanceof Failure ? judgeFailure(outcome) : judgeReply(outcome)
      if (verdict === 'down') everyone.record(false)
      if (verdict === 'call-failed') recordFailedCall(kind())
      if (verdict === 'up') {
        everyone.record(true)
        failingKinds.clear()
      }
    },
  }
}

function judgeFailure({ code, cause }: Failure): Verdict {
  if (code === 'REMOTE_INVALID_REQUEST' || code === 'REMOTE_ABORTED') return 'nothing'
  if (code === 'REMOTE_TIMEOUT') return 'call-failed'
  if (code !== 'REMOTE_UNREACHABLE') return 'up'
  const systemCode = (cause as { code?: string } | undefined)?.code
  return CUT_SHORT.has(systemCode ?? '') ? 'call-failed' : 'down'
}

// One caller's 401, 429 or crashing query must not shut everyone else out.
function judgeReply({ status, text }: Incoming): Verdict {
  if (status === 502 || status === 503) return 'down'
  const isCrash = status === 500 && !text.includes('"errors"')
  return isCrash || status > 503 ? 'call-failed' : 'up'
}
