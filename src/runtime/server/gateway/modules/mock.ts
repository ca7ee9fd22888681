import { addMocksToSchema } from '@graphql-tools/mock'
import { buildSchema, isScalarType, isSpecifiedScalarType } from 'graphql'
import type { LocalDefinition } from '../definition'
import { createQueue } from '../../core/queue'
import type { ModuleFiles } from './load'
import { loadModule } from './load'

/** The whole public schema as one source of stable, made-up values. */
export function mockSource(sdl: string, modules: ModuleFiles[]): LocalDefinition {
  console.warn('[graphql] NUXT_GRAPHQL_MOCK is on: every answer is made up.')
  const types = buildSchema(sdl, { assumeValid: true })
  const scalars = Object.values(types.getTypeMap()).filter(type => isScalarType(type) && !isSpecifiedScalarType(type))
  let ids = 0
  const schema = addMocksToSchema({
    schema: types,
    mockGenerationBehavior: 'deterministic',
    mocks: Object.assign(
      Object.fromEntries(scalars.map(({ name }) => [name, () => mockScalar(name)])),
      { ID: () => String(++ids) },
      ...modules.map(files => loadModule(files).mocks),
    ),
  })

  // One event, and then the stream stays open.
  for (const field of Object.values(schema.getSubscriptionType()?.getFields() ?? {})) {
    field.subscribe = () => {
      const { push, items } = createQueue(() => {})
      push({})
      return items
    }
  }
  return { type: 'local', name: 'mock', schema, sdl }
}

function mockScalar(name: string): string {
  return /date|time/i.test(name) ? '2000-01-01T00:00:00.000Z' : name
}
