/** An operation may have a fragment's name, so the two kinds of handle are spelt differently. */
export function fragmentHandle(name: string): string {
  return `...${name}`
}

export function isFragmentHandle(handle: string): boolean {
  return handle.startsWith('...')
}
