import type { GraphQLSchema } from 'graphql'
import { stitch } from '../plans/stitch'
import { subschemaOf } from '../plans/subschema'
import type { Engine } from './engine'

export function gatewaySchema(engine: Engine): GraphQLSchema {
  return engine.schema ??= engine.composition?.schema() ?? stitch(engine.sources.toSorted((a, b) => a.order - b.order).map(source => subschemaOf(source, engine.options)))
}
