// A document that stands in a string of a script.
import type { StringLiteral, TemplateLiteral } from '@babel/types'
import { Source } from 'graphql'

export interface EmbeddedText {
  /** The value of the string. Each interpolation is blank, and as long as it is in the file. */
  text: string
  /** The offset in the file of what follows the quote. */
  start: number
  /** Where the interpolations are in `text`. */
  holes: { offset: number, length: number }[]
}

export function readString(node: StringLiteral | TemplateLiteral): EmbeddedText {
  const start = node.start! + 1
  if (node.type === 'StringLiteral') return { text: node.value, start, holes: [] }

  const embedded: EmbeddedText = { text: '', start, holes: [] }
  for (const [index, { value, end }] of node.quasis.entries()) {
    embedded.text += value.cooked ?? value.raw
    const next = node.quasis[index + 1]
    if (!next) break
    const length = next.start! - end!
    embedded.holes.push({ offset: embedded.text.length, length })
    embedded.text += ' '.repeat(length)
  }
  return embedded
}

// An escape, or a line ending that JavaScript reads as one character.
const SPELLING = /\\(?:u\{[\da-f]+\}|u[\da-f]{4}|x[\da-f]{2}|\r\n|[\s\S])|\r\n|[\s\S]/iy

/** A source whose places are those of the file around it. */
export class EmbeddedSource extends Source {
  readonly file: Source

  constructor(private readonly embedded: EmbeddedText, file: Source) {
    super(embedded.text, file.name)
    this.file = file
  }

  offsetInFile(offset: number): number {
    let inFile = this.embedded.start
    let inText = 0
    while (inText < offset) {
      const hole = this.embedded.holes.find(({ offset }) => offset === inText)
      SPELLING.lastIndex = inFile
      const [spelling] = SPELLING.exec(this.file.body)!
      inFile += hole?.length ?? spelling.length
      inText += hole?.length ?? lengthOf(spelling)
    }
    return inFile
  }
}

function lengthOf(spelling: string): number {
  const continuesLine = /^\\[\r\n]/.test(spelling)
  if (continuesLine) return 0
  return spelling.startsWith('\\u{') ? String.fromCodePoint(Number.parseInt(spelling.slice(3), 16)).length : 1
}
