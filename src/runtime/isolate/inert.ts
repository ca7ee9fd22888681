/** Stands in for what only exists in the running server. Any use of it yields itself. */
export const inert: object = new Proxy(function () {}, {
  get(_target, key) {
    if (key === 'then') return undefined
    if (key === Symbol.toPrimitive) return () => ''
    if (key === Symbol.iterator) return () => [].values()
    return inert
  },
  apply: () => inert,
  construct: () => inert,
})
