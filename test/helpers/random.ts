/** Seeded (mulberry32), so that a failure can be repeated. */
export function createRandom(seed) {
  const next = () => {
    seed = (seed + 0x6D2B79F5) | 0
    let t = Math.imul(seed ^ (seed >>> 15), 1 | seed)
    t = (t + Math.imul(t ^ (t >>> 7), 61 | t)) ^ t
    return ((t ^ (t >>> 14)) >>> 0) / 2 ** 32
  }
  const int = below => Math.floor(next() * below)
  return { int, chance: probability => next() < probability, pick: items => items[int(items.length)] }
}
