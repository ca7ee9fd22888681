import type { DocumentNode } from 'graphql'
import { Kind, parse, print } from 'graphql'

/** Whether SDL is exactly as graphql-tools prints a schema: a `schema` block first, no comments, and its layout. */
export function isPrinted(sdl: string): boolean {
  const document = tryParse(sdl)
  if (document?.definitions[0]?.kind !== Kind.SCHEMA_DEFINITION) return false
  return withoutDescriptions(print(document)) === withoutDescriptions(sdl.trimEnd())
}

/** The printer keeps the blank lines and the indentation around a description, and the parser drops them. */
function withoutDescriptions(sdl: string): string {
  return sdl.replace(/"""(?:\\"""|[\s\S])*?"""/g, '""')
}

/** Whether most of the fields of `sdl` are also in `current`. */
export function isEarlierVersion(sdl: string, current: string): boolean {
  const fields = fieldsOf(sdl)
  const currentFields = new Set(fieldsOf(current))
  return fields.filter(field => currentFields.has(field)).length > fields.length / 2
}

function fieldsOf(sdl: string): string[] {
  return (tryParse(sdl)?.definitions ?? []).flatMap((type) => {
    if (!('fields' in type) || !type.fields) return []
    return type.fields.map(field => `${type.name.value}.${field.name.value}`)
  })
}

function tryParse(sdl: string): DocumentNode | undefined {
  try {
    return parse(sdl, { noLocation: true })
  }
  catch {
    return undefined
  }
}
