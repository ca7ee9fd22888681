import { digest } from 'ohash/crypto'

/** A piece of an upstream document, with the definitions that it depends on. */
export interface Printed {
  text: string
  /** The definitions of the caller's variables, by name. */
  variables: Map<string, string>
  fragments: Set<string>
}

export const EMPTY: Printed = { text: '', variables: new Map(), fragments: new Set() }

export function concat(pieces: (Printed | string)[], separator = ''): Printed {
  const printed = pieces.filter(piece => typeof piece !== 'string')
  return {
    text: pieces.map(piece => typeof piece === 'string' ? piece : piece.text).join(separator),
    variables: new Map(printed.flatMap(({ variables }) => [...variables])),
    fragments: new Set(printed.flatMap(({ fragments }) => [...fragments])),
  }
}

export function inBraces(selections: (Printed | string)[]): Printed {
  return concat(['{', concat(selections.length ? selections : ['__typename'], ' '), '}'])
}

/** The same selection set as a named fragment, for one that a document repeats. Equal texts get one name. */
export function asFragment(set: Printed, typeName: string): Printed {
  const definition = ` on ${typeName}${set.text}`
  const name = `_${digest(definition).replaceAll('-', '_').slice(0, 16)}`
  const fragments = new Set([...set.fragments, `fragment ${name}${definition}`])
  return { text: `{...${name}}`, variables: set.variables, fragments }
}
