const FAULTS = new Set(['AssertionError', 'TypeError', 'ReferenceError', 'SyntaxError', 'RangeError'])

/** Whether a mock or a stub has a fault of its own, as opposed to an error that it means to give. */
export function isFault(thrown: unknown): thrown is Error {
  return FAULTS.has((thrown as Error | undefined)?.name ?? '')
}
