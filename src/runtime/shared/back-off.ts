/** Milliseconds to wait after some failures. It doubles each time, and jitter keeps callers from coming back together. */
export function backOff(failures: number, first: number, max: number): number {
  return Math.min(max, first * 2 ** failures) * (1 + Math.random()) / 2
}
