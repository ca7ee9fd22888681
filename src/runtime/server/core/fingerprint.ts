/** A text that is equal for equal arguments. Unlike JSON, it takes a bigint, and tells undefined from absent. */
export function fingerprint(args: unknown): string {
  return JSON.stringify(args, (_, value: unknown) => {
    if (value === undefined) return { undefined: true }
    return typeof value === 'bigint' ? { bigint: String(value) } : value
  })
}
