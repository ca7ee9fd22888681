export interface Breaker {
  /** Whether a call may go out. After the cool-down, one may, as a probe. */
  admits: () => boolean
  record: (isUp: boolean) => void
}

export function createBreaker(
  { failures, cooldown }: { failures: number, cooldown: number },
  now: () => number = Date.now,
): Breaker {
  let streak = 0
  let closedUntil = 0
  return {
    admits() {
      if (streak < failures) return true
      if (now() < closedUntil) return false
      // Also covers a probe whose caller leaves, and which so never reports.
      closedUntil = now() + cooldown
      return true
    },
    record(isUp) {
      streak = isUp ? 0 : streak + 1
      if (streak >= failures) closedUntil = now() + cooldown
    },
  }
}
