import type { VNode } from 'vue'
import { h } from 'vue'

export const time = (at: number): string => new Date(at).toLocaleTimeString()

export function json(value: unknown): VNode {
  const text = JSON.stringify(value) ?? ''
  return text.length < 70 ? h('code', text) : h('details', [h('summary', h('code', `${text.slice(0, 66)}…`)), h('pre', JSON.stringify(value, null, 2))])
}

export function table(columns: string[], rows: (string | VNode)[][]): VNode {
  if (!rows.length) return h('p', 'Nothing yet.')
  return h('table', [h('thead', h('tr', columns.map(column => h('th', column)))), h('tbody', rows.map(cells => h('tr', cells.map(cell => h('td', [cell])))))])
}
