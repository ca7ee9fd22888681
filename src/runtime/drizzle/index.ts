export { createDrizzleSchema } from './schema'
export type { DrizzleSchemaOptions, Permissions, Where } from './options'
