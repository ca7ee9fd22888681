// ESLint holds the order of the rooms. It sees no circle of types, inside a room or between files.
import { readFileSync } from 'node:fs'
import { dirname, join, relative } from 'node:path'
import { globSync } from 'tinyglobby'
import ts from 'typescript'
import { expect, it } from 'vitest'

const SERVER = join(import.meta.dirname, '../../../src/runtime/server')

function importsOf(file) {
  const { importedFiles } = ts.preProcessFile(readFileSync(file, 'utf8'))
  return importedFiles
    .filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName }) => join(dirname(file), `${fileName}.ts`))
}

it('has no circle of imports in the server, types included', () => {
  const circles = []
  const checked = new Set()
  function follow(file, trail) {
    if (trail.includes(file)) return circles.push([...trail, file].map(path => relative(SERVER, path)).join(' → '))
    if (checked.has(file)) return
    for (const imported of importsOf(file)) follow(imported, [...trail, file])
    checked.add(file)
  }
  for (const file of globSync('**/*.ts', { cwd: SERVER, absolute: true })) follow(file, [])

  expect(checked.size).toBeGreaterThan(100)
  expect(circles).toEqual([])
})
