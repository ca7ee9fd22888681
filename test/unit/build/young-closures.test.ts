import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { parseAst } from 'vitest/node'
import { wrapEventClosures } from '../../../src/build/nuxt/young-closures'

const wrap = code => wrapEventClosures(code, parseAst(code))

it('wraps the functions that are assigned to an event, and nothing else', () => {
  expect(wrap('event.a = () => ({ b: "é" }); other.c = () => {}; event.d = e; event.f = (g) => {\n}'))
    .toBe('event.a = Object(() => ({ b: "é" })); other.c = () => {}; event.d = e; event.f = Object((g) => {\n})')
})

it('finds the four of the installed Nitro', () => {
  const file = join(import.meta.dirname, '../../../node_modules/nitropack/dist/runtime/internal/app.mjs')
  const wrapped = [...wrap(readFileSync(file, 'utf8')).matchAll(/event\.(\S+) = Object\(/g)]
  expect(wrapped.map(match => match[1])).toEqual(['fetch', '$fetch', 'waitUntil', 'captureError'])
})
