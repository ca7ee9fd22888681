// Not a parser, since the text may be broken. Strings and comments come first, so that they are passed over.
const DEFINITION = new RegExp([
  /"""[\s\S]*?"""|"[^"\n]*"|#.*/,
  /\b(?:query|mutation|subscription)\s+(\w+)\s*[({@]/,
  /\bfragment\s+(\w+)\s+on\b/,
].map(({ source }) => source).join('|'), 'g')

/** What a document seems to define. */
export function namesIn(text: string): { operations: string[], fragments: string[] } {
  const matches = [...text.matchAll(DEFINITION)]
  return {
    operations: matches.flatMap(([, operation]) => operation ?? []),
    fragments: matches.flatMap(([, , fragment]) => fragment ?? []),
  }
}
