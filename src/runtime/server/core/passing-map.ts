const MIN_DELETIONS = 64

/**
 * A map that lives long, and whose entries each last for one request.
 * When V8 rebuilds a `Map`'s table, the old table keeps its entries and points to the new one. So once one table has
 * reached old space, every later entry survives young collections, with the request that it holds, and those take five
 * times as long. A new `Map` now and then breaks that chain.
 */
export class PassingMap<Key, Value> {
  private entries = new Map<Key, Value>()
  private deletions = 0

  get(key: Key): Value | undefined {
    return this.entries.get(key)
  }

  set(key: Key, value: Value): void {
    this.entries.set(key, value)
  }

  delete(key: Key): void {
    this.entries.delete(key)
    if (++this.deletions < Math.max(MIN_DELETIONS, this.entries.size)) return
    this.entries = new Map(this.entries)
    this.deletions = 0
  }

  clear(): void {
    this.entries = new Map()
  }
}
