import { isRecord } from '../shared/records'
import { fault } from './errors'
import type { Entity, Model } from './model'

export type Action = 'query' | 'insert' | 'update' | 'delete'

/** One role's right to one action on one table. A rule is a filter, a boolean, or a function of the context that gives one. */
export interface Grant {
  columns: Set<string>
  where: unknown
  check: unknown
  preset: unknown
  aggregate: boolean
}

export type Grants = Map<Entity, Partial<Record<Action, Grant>>>

const KEYS: Record<Action, string[]> = {
  query: ['columns', 'where', 'aggregate'],
  insert: ['columns', 'check', 'preset'],
  update: ['columns', 'where', 'check', 'preset'],
  delete: ['where'],
}

/** Checks every name, since a misspelt `where` would grant everything. */
export function resolvePermissions(permissions: unknown, { entities }: Model): Map<string, Grants> {
  if (!isRecord(permissions)) fault('`permissions` is required. To let one role do everything: `permissions: { admin: true }`.')

  function entriesOf(value: unknown, path: string, keys: string[]): [string, unknown][] {
    if (!value) return []
    if (value === true) return keys.map(key => [key, true])
    if (!isRecord(value)) fault(`\`${path}\` must be true or an object.`)
    const unknown = Object.keys(value).find(key => !keys.includes(key))
    if (unknown) fault(`\`${path}.${unknown}\` is unknown. There are: ${keys.join(', ')}.`)
    return Object.entries(value).filter(([, item]) => item)
  }

  function toGrant(value: unknown, path: string, entity: Entity, action: Action): Grant {
    entriesOf(value, path, KEYS[action])
    // A key that is there, and undefined, denies.
    const setting = (key: string, otherwise: unknown): unknown => isRecord(value) && key in value ? value[key] : otherwise
    const columns = setting('columns', [...entity.fields.keys()]) as string[] | undefined ?? []
    const unknown = columns.find(column => !entity.fields.has(column))
    if (unknown) fault(`\`${path}.columns\` names "${unknown}", which is no column.`)
    return { columns: new Set(columns), where: setting('where', true), check: setting('check', true), preset: setting('preset', {}), aggregate: setting('aggregate', value === true) === true }
  }

  return new Map(Object.entries(permissions).map(([role, tables]) => [role, new Map(
    entriesOf(tables, `permissions.${role}`, [...entities.keys()]).map(([key, actions]) => {
      const entity = entities.get(key)!
      const path = `permissions.${role}.${key}`
      return [entity, Object.fromEntries(entriesOf(actions, path, Object.keys(KEYS)).map(([action, value]) => [action, toGrant(value, `${path}.${action}`, entity, action as Action)]))]
    }),
  )]))
}
