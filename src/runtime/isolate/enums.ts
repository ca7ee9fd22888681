// The objects of `#graphql/operations` are made from the schema, so they have no values while that is being loaded.
// Resolvers may hold them. A type that is built from one must fail, or it would differ in the running server.

/** Private-use characters, which no name may have, and no change of case alters. */
const MARK = '\uE000\uE001\uE002'
/** How graphql-js names the first of them in a syntax error. */
const MARK_IN_SDL = 'Unexpected character: U+E000'

const anyEnum = new Proxy({ [MARK]: MARK }, {
  get: (target, key) => typeof key === 'string' && !(key in target) ? MARK : Reflect.get(target, key),
})

/** Stands in for the module. Each export is an enum whose keys and values are the mark. */
export const enums: object = new Proxy({}, { get: () => anyEnum })

export const BUILT_FROM_ENUM = 'It builds its types from an enum of `#graphql/operations`, which is itself made from '
  + 'the finished schema. Write the values out there. Resolvers may use the enum.'

export function hasEnumMark(text: string): boolean {
  return text.includes(MARK) || text.includes(MARK_IN_SDL)
}
