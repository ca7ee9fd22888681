import { readFileSync } from 'node:fs'
import { resolve } from 'pathe'
import { decodeText } from '../files'

export interface Place {
  file: string
  line: number
  column: number
  /** The lines around the place, with a caret under it. */
  frame: string
}

/** The place that a problem starts with, if it has one and the file can be read. */
export function placeOf(problem: string, rootDir: string): Place | undefined {
  const [, label, ...numbers] = /^(.+?):(\d+):(\d+) {2}/.exec(problem) ?? []
  if (!label) return
  const [line, column] = numbers.map(Number) as [number, number]
  try {
    const file = resolve(rootDir, label)
    const width = String(line + 1).length
    const frame = decodeText(readFileSync(file), label).split('\n').flatMap((text, index) => {
      if (Math.abs(index + 1 - line) > 2) return []
      const row = `${String(index + 1).padStart(width)} | ${text.slice(0, 200)}`
      return index + 1 === line ? [row, `${' '.repeat(width)} | ${text.slice(0, Math.min(column - 1, 200)).replace(/[^\t]/g, ' ')}^`] : row
    }).join('\n')
    return { file, line, column, frame }
  }
  catch {
    return undefined
  }
}
