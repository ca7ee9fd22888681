import { expect, it } from 'vitest'
import { serverOptions } from '../../../../src/build/templates/server'
import { parseOptions } from '../../../../src/options'
import { createOwnOperations } from '../../../../src/runtime/server/core/operations'
import { createAdHocDocuments } from '../../../../src/runtime/server/pipeline/limits/documents'

it('keeps a bounded number of ad-hoc documents', () => {
  const { admit } = createAdHocDocuments({
    options: serverOptions({ options: parseOptions({}), dev: false }),
    operations: createOwnOperations({ operations: [], fragments: [] }),
  })
  const first = admit('{ a }')
  expect(admit('{ a }')).toBe(first)
  for (let index = 0; index < 3000; index++) admit(`query Q${index} { a }`)
  expect(admit('{ a }')).not.toBe(first)
})
