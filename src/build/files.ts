import { mkdir, readFile, writeFile } from 'node:fs/promises'
import { dirname } from 'pathe'
import { SetupError } from './problems'

export async function readText(file: string, label: string = file): Promise<string> {
  return decodeText(await readFile(file), label)
}

/** Reads text as an editor may have saved it: UTF-8 or UTF-16, with or without a BOM, with any line ending. */
export function decodeText(bytes: Uint8Array, label: string): string {
  const encoding = detectEncoding(bytes)
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, '\n')
  }
  catch (cause) {
    // Guessing a code page would silently change the user's strings.
    const lines = new TextDecoder(encoding).decode(bytes).split('\uFFFD')[0]!.split(/\r\n?|\n/)
    const where = `${label}:${lines.length}:${lines.at(-1)!.length + 1}`
    throw new SetupError([`${where}  This is not valid ${encoding.toUpperCase()}. Save the file as UTF-8.`], { cause })
  }
}

// Without a BOM, UTF-16 shows in the zero half of the first character, which is ASCII in GraphQL and JSON.
function detectEncoding([first, second]: Uint8Array): string {
  if ((first === 0xFF && second === 0xFE) || (first && second === 0)) return 'utf-16le'
  if ((first === 0xFE && second === 0xFF) || (first === 0 && second)) return 'utf-16be'
  return 'utf-8'
}

/** Leaves an unchanged file alone, so that watchers and git see nothing. */
export async function writeIfChanged(file: string, content: string): Promise<void> {
  const current = await readFile(file).catch(() => undefined)
  // Git may have changed the line endings.
  if (current && (current.equals(Buffer.from(content)) || await readText(file).catch(() => undefined) === content)) return
  await mkdir(dirname(file), { recursive: true })
  await writeFile(file, content)
}

export function isInside(file: string, directory: string): boolean {
  return file.startsWith(directory.endsWith('/') ? directory : `${directory}/`)
}
