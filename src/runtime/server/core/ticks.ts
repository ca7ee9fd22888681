/** Calls back once the promises that can settle without I/O have, as DataLoader does to close a batch. */
export function afterPromises(callback: () => void): void {
  if (globalThis.process?.nextTick) Promise.resolve().then(() => globalThis.process.nextTick(callback))
  else setTimeout(callback)
}
