import type { MacroCall } from '../code/calls'
import type { Scalars } from '../codegen/scalars'
import { generateOperationTypes } from '../codegen/types'
import { generateZod } from '../codegen/zod'
import type { Combined } from '../combine'
import type { Registry } from '../documents/registry'
import type { Project } from '../project'
import { handleFiles } from './handles'
import { moduleFiles } from './modules'
import { registryFiles } from './registry'
import { serverFiles } from './server'
import type { Files } from './source-text'
import { lines, literal, runtimeSpecifier } from './source-text'

export interface Model extends Combined {
  registry: Registry
  scalars: Scalars
  calls: MacroCall[]
}

/**
 * Everything under `.nuxt/graphql`. Modules are JavaScript with declarations beside them: a production
 * build puts them inside `node_modules`, where Nitro does not compile TypeScript.
 */
export async function generateFiles(model: Model, project: Project, warn: (message: string) => void): Promise<Files> {
  const { schema, registry, scalars } = model
  const hasDocuments = registry.operations.length > 0 || registry.fragments.length > 0
  const operationTypes = hasDocuments && await generateOperationTypes(schema, registry, scalars)
  return {
    ...registryFiles(registry, schema, project),
    ...handleFiles(model),
    ...serverFiles(model, project),
    ...moduleFiles(model.app, project),
    ...project.options.codegen.zod && zodFiles(model, project, warn),
    'operations.js': lines(model.inputs.code),
    'operations.d.ts': lines(operationTypes, `export * from './inputs'`),
    'inputs.d.ts': lines(model.inputs.declarations),
    'resolvers.js': lines('export {}'),
    'resolvers.d.ts': lines(model.resolverTypes),
    'app.js': lines(`export const endpoint = ${literal(project.options.endpoint)}`),
    'app.d.ts': lines('export const endpoint: string'),
  }
}

function zodFiles({ schema, registry, scalars }: Model, project: Project, warn: (message: string) => void): Files {
  const { code, declarations, warnings } = generateZod(schema, registry.operations, scalars)
  warnings.forEach(warn)
  const zod = runtimeSpecifier(project, 'shared/zod')
  return {
    'zod.js': lines(`import * as z from ${zod}`, code),
    'zod.d.ts': lines(`import type { InputSchema, OneOfSchema } from ${zod}`, `import type * as Types from './operations'`, declarations),
  }
}
